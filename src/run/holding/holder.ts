import { CuecardError, hasCode } from '../../errors.ts';
import type { Run } from '../engine/run.ts';
import type { Attendance, Launch, RunHost } from '../host.ts';
import { cancellation, expiry } from '../outcome.ts';
import { newRunId } from '../recording/ids.ts';
import { hasExpired } from '../recording/transitions.ts';
import type { Storage } from '../recording/writer.ts';
import type { RunRow } from '../store.ts';
import { HeldRuns } from './held-runs.ts';
import { createRun, type Intake, takeOver } from './intake.ts';
import { Locks } from './locks.ts';
import { holderBusy, Mailbox, REPLY_TIMEOUT, type Reply, type Request } from './mailbox.ts';
import { Worker } from './worker.ts';

/** This process as a holder of runs: it takes them in, and serves the requests for them. */
export class Holder {
  readonly worker: Worker;
  readonly held: HeldRuns;
  readonly locks: Locks;

  readonly #mailbox: Mailbox;
  readonly #intake: Intake;
  #isClosing = false;

  constructor(host: RunHost, storage: Storage, mostWaiting: number) {
    this.worker = new Worker(storage.store, {
      onBeat: () => this.#tidy(),
      readInbox: () => this.#mailbox.receive((request) => this.#serve(request)),
    });
    this.held = new HeldRuns(mostWaiting);
    this.locks = new Locks(storage.store, this.worker);
    this.#mailbox = new Mailbox(storage, this.worker);
    this.#intake = { host, storage, holder: this.worker.id, held: this.held };
  }

  /** Gives undefined if another run has that idempotency key. */
  start(launch: Launch, idempotencyKey: string | null): Promise<Run | undefined> {
    const id = newRunId();

    return this.#admit(id, () => createRun(this.#intake, id, launch, idempotencyKey));
  }

  /** Gives undefined if the run has changed since `row` was read. */
  async takeOver(row: RunRow, attendance: Attendance, fresh = false): Promise<Run | undefined> {
    const earlier = await this.held.find(row.id);
    if (earlier?.recorder && earlier.recorder.row.epoch > row.epoch) return undefined;

    // What is left here of an earlier holding can no longer write, but it may still have the lock.
    earlier?.suspend(
      new CuecardError('holder_replaced', `The run ${row.id} was taken over while this process was paused.`),
    );
    await earlier?.outcome;

    return this.#admit(row.id, () => takeOver(this.#intake, row, attendance, fresh));
  }

  /** Whether a live process holds the run. */
  async isHeld({ id, holder }: RunRow): Promise<boolean> {
    if (holder === null) return false;

    return holder === this.worker.id ? this.held.has(id) : (await this.worker.livenessOf(holder)) === 'alive';
  }

  /** Gets a request to the worker that holds its run. */
  deliver(holder: string, request: Request): Promise<Reply> {
    return holder === this.worker.id ? this.#serve(request) : this.#mailbox.send(holder, request);
  }

  /** Working runs get `grace` milliseconds to reach the end of their step. */
  async close(reason: CuecardError, grace: number): Promise<void> {
    this.#isClosing = true;
    if (grace > 0) await this.held.letFinish(grace);
    await this.held.suspendAll(reason);
    await this.worker.retire();
  }

  async #admit(id: string, prepare: () => Promise<Run | undefined>): Promise<Run | undefined> {
    if (this.#isClosing) throw new CuecardError('holder_busy', 'This process is stopping. Try again in a moment.');

    return this.held.admit(id, () => this.worker.register().then(prepare));
  }

  async #serve(request: Request): Promise<Reply> {
    const run = await this.held.find(request.runId);

    return run ? this.held.whileServing(run, () => handle(run, request)) : 'moved';
  }

  /** Expires what has waited too long, and lets go of runs whose last write failed. */
  async #tidy(): Promise<void> {
    const { runs } = this.#intake.storage.store;
    this.held.expireOverdue();

    for (const abandoned of this.held.abandoned) {
      await runs.release(abandoned.id, abandoned.epoch);
      this.held.abandoned.delete(abandoned);
    }
  }
}

async function handle(run: Run, request: Request): Promise<Reply> {
  if (request.type === 'cancel') run.stop(cancellation());
  else if (run.recorder && hasExpired(run.recorder.row)) run.stop(expiry(run.recorder.row));
  else await withinReplyTime(run.caughtUp);

  try {
    const isActive = !run.isOver && !run.stopper.outcome;
    if (request.type === 'answer' && isActive)
      return { result: await run.desk.answer(request.promptId, request.value, request.giver) };
    if (request.type === 'inquire' && isActive)
      return { result: await run.desk.inquire(request.promptId, request.inquiry, request.giver) };
    if ((request.type === 'back' || request.type === 'reset') && isActive)
      return { result: await run.goBack(request.promptId, request.giver.user, request.type) };
  } catch (error) {
    // A run that was put down just now still waits for this answer.
    if (!hasCode(error, 'holder_replaced') && !(hasCode(error, 'prompt_closed') && run.isOver)) throw error;
  }

  if (run.successor && request.type !== 'cancel') return 'moved';

  const { status } = await run.outcome;
  return status === 'cancelled' && request.type === 'cancel' ? 'cancelled' : 'moved';
}

function withinReplyTime(work: Promise<void>): Promise<void> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(holderBusy()), REPLY_TIMEOUT).unref();
    void work.then(() => resolve(clearTimeout(timer)));
  });
}
