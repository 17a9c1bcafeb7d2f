import { CuecardError } from '../../errors.ts';
import type { Run } from '../engine/run.ts';
import type { Seat } from '../engine/turn.ts';
import type { Attendance, Launch, RunHost } from '../host.ts';
import { holderReplaced } from '../recording/committer.ts';
import { newRunId } from '../recording/ids.ts';
import type { Storage } from '../recording/storage.ts';
import type { RunRow } from '../store.ts';
import { HeldRuns } from './held-runs.ts';
import { createRun, type Intake, queueRun, type Resumption, takeOver } from './intake.ts';
import { Locks } from './locks.ts';
import { Mailbox, type Reply, type Request } from './mailbox.ts';
import { serve } from './serve.ts';
import { Slots } from './slots.ts';
import { Worker } from './worker.ts';

/** After a failed write, this many heartbeats look for runs that the store wrongly takes to be here. */
const CHECKS_AFTER_DOUBT = 3;

/** This process as a holder of runs: it takes them in, and serves the requests for them. */
export class Holder {
  readonly worker: Worker;
  readonly held: HeldRuns;
  readonly locks: Locks;
  readonly slots: Slots;

  readonly #mailbox: Mailbox;
  readonly #intake: Intake;
  #isClosing = false;
  #checksLeft = 0;

  constructor(host: RunHost, storage: Storage, mostWaiting: number) {
    this.worker = new Worker(storage, {
      onBeat: () => this.#tidy(),
      readInbox: () => this.#mailbox.receive((request) => this.#serve(request)),
    });
    this.held = new HeldRuns(mostWaiting);
    this.locks = new Locks(storage.store, this.worker);
    this.slots = new Slots(this.locks);
    this.#mailbox = new Mailbox(storage, this.worker);
    this.#intake = { host, storage, holder: this.worker.id, held: this.held, slots: this.slots };
    this.held.onDoubt = () => {
      this.#checksLeft = CHECKS_AFTER_DOUBT;
    };
  }

  /** Starts a run here, whatever the limits. */
  async start(launch: Launch): Promise<Run> {
    const start = { id: newRunId(), launch, idempotencyKey: null };

    return (await this.#admit(start.id, () => createRun(this.#intake, start))) as Run;
  }

  /** Starts a run here if there is a slot, and else queues it. Gives its id, or undefined if another run has that key. */
  async startOrQueue(launch: Launch, idempotencyKey: string | null): Promise<string | undefined> {
    const start = { id: newRunId(), launch, idempotencyKey };
    const seat = this.slots.seatFor(start.id, launch.command);
    this.#assertOpen();
    if (seat && !(await seat.tryTake())) return (await queueRun(this.#intake, start)) ? start.id : undefined;

    const run = await seated(
      seat,
      this.#admit(start.id, () => createRun(this.#intake, start, seat)),
    );
    await run?.caughtUp;

    return run && start.id;
  }

  /** Gives undefined if the run has changed since `row` was read. */
  takeOver(row: RunRow, attendance: Attendance, resumption: Resumption = {}): Promise<Run | undefined> {
    return seated(resumption.seat, this.#takeOver(row, attendance, resumption));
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
    await this.slots.close();
    await this.worker.retire();
  }

  async #takeOver(row: RunRow, attendance: Attendance, resumption: Resumption): Promise<Run | undefined> {
    const earlier = await this.held.find(row.id);
    if (earlier?.recorder && earlier.recorder.row.epoch > row.epoch) return undefined;

    // What is left here of an earlier holding can no longer write, but it may still have the lock.
    earlier?.suspend(holderReplaced(row.id));
    await earlier?.outcome;

    return this.#admit(row.id, () => takeOver(this.#intake, row, attendance, resumption));
  }

  #assertOpen(): void {
    if (this.#isClosing) throw new CuecardError('holder_busy', 'This process is stopping. Try again in a moment.');
  }

  async #admit(id: string, prepare: () => Promise<Run | undefined>): Promise<Run | undefined> {
    this.#assertOpen();

    return this.held.admit(id, () => this.worker.register().then(prepare));
  }

  async #serve(request: Request): Promise<Reply> {
    if (request.type === 'adopt') return this.#adopt(request);

    const run = await this.held.find(request.runId);

    return run ? this.held.whileServing(run, () => serve(run, request)) : 'moved';
  }

  async #adopt({ runId, epoch, attendant }: Request & { type: 'adopt' }): Promise<Reply> {
    const row = await this.#intake.storage.store.runs.find(runId);
    const isAsItWas = row?.epoch === epoch && row.status === 'waiting';
    if (isAsItWas && !this.#isClosing) await this.takeOver(row, { ...attendant, strays: 'take' });

    return 'moved';
  }

  /** Expires what has waited too long, and lets go of what a failed write has left in this process's name. */
  async #tidy(): Promise<void> {
    const { runs } = this.#intake.storage.store;
    this.held.expireOverdue();
    await this.locks.releaseLeftovers();
    if (this.#checksLeft === 0) return;

    for (const { id, epoch } of await runs.findHeldBy(this.worker.id)) {
      if (!this.held.has(id)) await runs.release(id, epoch);
    }
    this.#checksLeft--;
  }
}

/** Gives the slot back unless a run has arrived to use it. */
async function seated(seat: Seat | undefined, arrival: Promise<Run | undefined>): Promise<Run | undefined> {
  let run: Run | undefined;
  try {
    run = await arrival;
    return run;
  } finally {
    if (!run) await seat?.close();
  }
}
