import { CuecardError } from '../../base/errors.ts';
import { newRunId } from '../../base/ids.ts';
import type { Execution } from '../engine/execution.ts';
import type { ClientSession, Launch, RunHost } from '../engine/host.ts';
import type { Permit } from '../engine/turn.ts';
import { holderReplaced } from '../journal/committer.ts';
import type { Storage } from '../journal/storage.ts';
import type { RunRow } from '../model/store.ts';
import { ActiveRuns } from './active-runs.ts';
import { createRun, type Intake, queueRun, type Resumption, takeOver } from './claim.ts';
import { ConcurrencyLimiter } from './concurrency.ts';
import { WorkerHeartbeat } from './heartbeat.ts';
import { Locks } from './locks.ts';
import { Mailbox, type Reply, type Request } from './mailbox.ts';
import { serve } from './serve.ts';

/** After a failed write, this many heartbeats look for runs that the store wrongly takes to be here. */
const CHECKS_AFTER_DOUBT = 3;

/** This process as a holder of runs: it takes them in, and serves the requests for them. */
export class Worker {
  readonly heartbeat: WorkerHeartbeat;
  readonly active: ActiveRuns;
  readonly locks: Locks;
  readonly limiter: ConcurrencyLimiter;

  readonly #mailbox: Mailbox;
  readonly #intake: Intake;
  #isClosing = false;
  #checksLeft = 0;

  constructor(host: RunHost, storage: Storage, mostWaiting: number) {
    this.heartbeat = new WorkerHeartbeat(storage, {
      onBeat: () => this.#tidy(),
      readInbox: () => this.#mailbox.receive((request) => this.#serve(request)),
    });
    this.active = new ActiveRuns(mostWaiting);
    this.locks = new Locks(storage.store, this.heartbeat);
    this.limiter = new ConcurrencyLimiter(this.locks);
    this.#mailbox = new Mailbox(storage, this.heartbeat);
    this.#intake = { host, storage, holder: this.heartbeat.id, held: this.active, slots: this.limiter };
    this.active.onDoubt = () => {
      this.#checksLeft = CHECKS_AFTER_DOUBT;
    };
  }

  /** Starts a run here, whatever the limits. */
  async start(launch: Launch): Promise<Execution> {
    const start = { id: newRunId(), launch, idempotencyKey: null };

    return (await this.#admit(start.id, () => createRun(this.#intake, start))) as Execution;
  }

  /** Starts a run here if there is a slot, and else queues it. Gives its id, or undefined if another run has that key. */
  async startOrQueue(launch: Launch, idempotencyKey: string | null): Promise<string | undefined> {
    const start = { id: newRunId(), launch, idempotencyKey };
    const seat = this.limiter.seatFor(start.id, launch.command);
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
  takeOver(row: RunRow, client: ClientSession, resumption: Resumption = {}): Promise<Execution | undefined> {
    return seated(resumption.seat, this.#takeOver(row, client, resumption));
  }

  /** Whether a live process holds the run. */
  async isHeld({ id, holder }: RunRow): Promise<boolean> {
    if (holder === null) return false;

    return holder === this.heartbeat.id ? this.active.has(id) : (await this.heartbeat.livenessOf(holder)) === 'alive';
  }

  /** Gets a request to the worker that holds its run. */
  deliver(holder: string, request: Request): Promise<Reply> {
    return holder === this.heartbeat.id ? this.#serve(request) : this.#mailbox.send(holder, request);
  }

  /** Working runs get `grace` milliseconds to reach the end of their step. */
  async close(reason: CuecardError, grace: number): Promise<void> {
    this.#isClosing = true;
    if (grace > 0) await this.active.letFinish(grace);
    await this.active.suspendAll(reason);
    await this.limiter.close();
    await this.heartbeat.retire();
  }

  async #takeOver(row: RunRow, client: ClientSession, resumption: Resumption): Promise<Execution | undefined> {
    const earlier = await this.active.find(row.id);
    if (earlier?.recorder && earlier.recorder.row.epoch > row.epoch) return undefined;

    // What is left here of an earlier holding can no longer write, but it may still have the lock.
    earlier?.suspend(holderReplaced(row.id));
    await earlier?.outcome;

    return this.#admit(row.id, () => takeOver(this.#intake, row, client, resumption));
  }

  #assertOpen(): void {
    if (this.#isClosing) throw new CuecardError('holder_busy', 'This process is stopping. Try again in a moment.');
  }

  async #admit(id: string, prepare: () => Promise<Execution | undefined>): Promise<Execution | undefined> {
    this.#assertOpen();

    return this.active.admit(id, () => this.heartbeat.register().then(prepare));
  }

  async #serve(request: Request): Promise<Reply> {
    if (request.type === 'adopt') return this.#adopt(request);

    const run = await this.active.find(request.runId);

    return run ? this.active.whileServing(run, () => serve(run, request)) : 'moved';
  }

  async #adopt({ runId, epoch, attendant }: Request & { type: 'adopt' }): Promise<Reply> {
    const row = await this.#intake.storage.store.runs.find(runId);
    const isAsItWas = row?.epoch === epoch && row.status === 'waiting';
    if (isAsItWas && !this.#isClosing) await this.takeOver(row, { ...attendant, processCapture: 'take' });

    return 'moved';
  }

  /** Expires what has waited too long, and lets go of what a failed write has left in this process's name. */
  async #tidy(): Promise<void> {
    const { runs } = this.#intake.storage.store;
    this.active.expireOverdue();
    await this.locks.releaseLeftovers();
    if (this.#checksLeft === 0) return;

    for (const { id, epoch } of await runs.findHeldBy(this.heartbeat.id)) {
      if (!this.active.has(id)) await runs.release(id, epoch);
    }
    this.#checksLeft--;
  }
}

/** Gives the slot back unless a run has arrived to use it. */
async function seated(
  seat: Permit | undefined,
  arrival: Promise<Execution | undefined>,
): Promise<Execution | undefined> {
  let run: Execution | undefined;
  try {
    run = await arrival;
    return run;
  } finally {
    if (!run) await seat?.close();
  }
}
