import { CuecardError, hasCode } from '../../base/errors.ts';
import type { Execution } from '../engine/execution.ts';
import type { ClientSession, Launch, Permit, RunHost } from '../engine/host.ts';
import type { Storage } from '../journal/storage.ts';
import { holderReplaced } from '../model/errors.ts';
import { cancellation, expiry } from '../model/outcome.ts';
import { isWaitingOrQueued } from '../model/record.ts';
import type { RunRow } from '../model/store.ts';
import { hasExpired } from '../model/wait.ts';
import { type ActiveRun, ActiveRuns } from './active-runs.ts';
import { Children } from './children.ts';
import { type ClaimOptions, claimRun, createRun, queueRun } from './claim.ts';
import { ConcurrencyLimiter } from './concurrency.ts';
import { WorkerHeartbeat } from './heartbeat.ts';
import { Locks } from './locks.ts';
import { holderBusy, Mailbox, REPLY_TIMEOUT, type Reply, type Request, type WaitRequest } from './mailbox.ts';
import { Recovery } from './recovery.ts';
import { clientFor } from './server-client.ts';
import { receiveSignal } from './signals.ts';
import { expireUnclaimed, stopUnclaimed } from './stopping.ts';
import { postponeUnclaimed } from './unclaimed.ts';

/** After a failed write, this many heartbeats look for runs that the store wrongly takes to be here. */
const CHECKS_AFTER_FAILURE = 3;

/** This process as a holder of runs: it starts and claims them, and handles the requests for them. */
export class Worker {
  readonly host: RunHost;
  readonly storage: Storage;
  readonly heartbeat: WorkerHeartbeat;
  readonly active: ActiveRuns;
  readonly locks: Locks;
  readonly limiter: ConcurrencyLimiter;
  readonly recovery: Recovery;

  /** Set in a server whose child processes run its commands. */
  findChild: (() => Promise<string | undefined>) | undefined;
  /** Set while somebody edits the code, so that a command which cannot be loaded is likely to be fixed soon. */
  waitsForBrokenCommands = false;

  readonly children = new Children(this);
  readonly #mailbox: Mailbox;
  #isClosing = false;
  #checksLeft = 0;

  constructor(host: RunHost, storage: Storage, maxWaiting: number) {
    this.host = host;
    this.storage = storage;
    this.heartbeat = new WorkerHeartbeat(storage, {
      onBeat: () => this.#cleanUp(),
      readInbox: () => this.#mailbox.receive((request) => this.#handle(request)),
    });
    this.active = new ActiveRuns(maxWaiting, {
      onFailedWrite: () => {
        this.#checksLeft = CHECKS_AFTER_FAILURE;
      },
      wake: (id) => this.#wake(id),
    });
    this.locks = new Locks(storage.store, this.heartbeat);
    this.limiter = new ConcurrencyLimiter(this.locks);
    this.recovery = new Recovery(storage, this.heartbeat, this.active, (row, isSweep) =>
      expireUnclaimed(this, row, isSweep),
    );
    this.#mailbox = new Mailbox(storage, this.heartbeat);
  }

  /** Starts a run here, whatever the limits. */
  async start(launch: Launch, id: string): Promise<Execution> {
    const start = { id, launch, idempotencyKey: null };

    return (await this.#add(start.id, () => createRun(this, start))) as Execution;
  }

  /** Starts a run here if it gets a permit, and else queues it. Gives its id, or undefined if another run has that key. */
  async startOrQueue(launch: Launch, id: string, idempotencyKey: string | null): Promise<string | undefined> {
    const start = { id, launch, idempotencyKey };
    const permit = this.limiter.permitFor(start.id, launch.command);
    this.#assertOpen();
    if (permit && !(await permit.tryTake())) return (await queueRun(this, start)) ? start.id : undefined;

    const execution = await closeIfUnused(
      permit,
      this.#add(start.id, () => createRun(this, start, permit)),
    );
    await execution?.caughtUp;

    return execution && start.id;
  }

  /** Resumes or retries a run that no live process holds. Gives undefined if it has changed since `row` was read. */
  claim(row: RunRow, client: ClientSession, options: ClaimOptions = {}): Promise<Execution | undefined> {
    return closeIfUnused(options.permit, this.#claim(row, client, options));
  }

  /** Whether any live process takes queued runs, or this one is a server that leaves them to others. */
  async isServed(): Promise<boolean> {
    return this.limiter.limit !== undefined || (await this.heartbeat.findWorker()) !== undefined;
  }

  /** A worker that can take a run which this process must not run itself. */
  async findDelegate(): Promise<string | undefined> {
    return (await this.findChild?.()) ?? this.heartbeat.findWorker();
  }

  /** Gets a request to the worker that holds its run: this one, or another through the store. */
  send(holder: string, request: Request): Promise<Reply> {
    return holder === this.heartbeat.id ? this.#handle(request) : this.#mailbox.send(holder, request);
  }

  /** Takes no more runs, and lets go of those that wait. */
  releaseWaiting(): Promise<void> {
    this.#isClosing = true;

    return this.active.releaseWaiting();
  }

  /** Working runs get `grace` milliseconds to reach the end of their step. */
  async close(reason: CuecardError, grace: number): Promise<void> {
    this.#isClosing = true;
    if (grace > 0) await this.active.drain(grace);
    await this.active.evictAll(reason);
    await this.limiter.close();
    await this.heartbeat.retire();
  }

  async #handle(request: Request): Promise<Reply> {
    if (request.type === 'adopt') return this.#adopt(request);
    if (request.type === 'stop') return this.#stop(request);

    const run = await this.active.find(request.runId);
    if (!run) return 'moved';

    const unpin = this.active.pin(run.execution);
    return (request.type === 'cancel' ? cancel(run, request) : forward(this, run, request)).finally(unpin);
  }

  async #adopt({ runId, epoch, attendant, awaitsReplay }: Request & { type: 'adopt' }): Promise<Reply> {
    const row = await this.storage.store.runs.find(runId);
    const isUnchanged = row?.epoch === epoch && row.status === 'waiting';
    if (!isUnchanged || this.#isClosing) return 'moved';

    const execution = await this.claim(row, attendant ? { ...attendant, processCapture: 'take' } : clientFor(row));
    if (execution && awaitsReplay) await withinReplyTime(execution.caughtUp);

    return 'moved';
  }

  async #stop({ runId, by, isOfRollback = false }: Request & { type: 'stop' }): Promise<Reply> {
    const row = await this.recovery.current(runId);
    const isAsSeen = !row.holder && isWaitingOrQueued(row.status) && isOfRollback === (row.endsAs !== null);
    if (by && isAsSeen && (await stopUnclaimed(this, row, cancellation(by)))) return 'cancelled';

    return 'moved';
  }

  async #claim(row: RunRow, client: ClientSession, options: ClaimOptions): Promise<Execution | undefined> {
    const earlier = await this.active.find(row.id);
    if (earlier && earlier.writer.row.epoch > row.epoch) return undefined;

    // An execution that is left here from an earlier epoch can no longer write, but it may still have the lock.
    earlier?.execution.evict(holderReplaced(row.id));
    await earlier?.execution.outcome;

    return this.#add(row.id, () => claimRun(this, row, client, options));
  }

  async #wake(id: string): Promise<void> {
    for (;;) {
      const row = await this.recovery.current(id);
      if (row.holder || row.status !== 'waiting' || (await postponeUnclaimed(this.storage, row, 0))) return;
    }
  }

  #assertOpen(): void {
    if (this.#isClosing) throw new CuecardError('holder_busy', 'This process is stopping. Try again in a moment.');
  }

  async #add(id: string, load: () => Promise<ActiveRun | undefined>): Promise<Execution | undefined> {
    this.#assertOpen();

    return this.active.add(id, () => this.heartbeat.register().then(load));
  }

  /** Expires what has waited too long, and releases what a failed write has left in this process's name. */
  async #cleanUp(): Promise<void> {
    const { runs } = this.storage.store;
    this.active.expireOverdue();
    await this.locks.releaseLeftovers();
    if (this.#checksLeft === 0) return;

    for (const { id, epoch } of await runs.findHeldBy(this.heartbeat.id)) {
      if (!this.active.has(id)) await runs.release(id, epoch);
    }
    this.#checksLeft--;
  }
}

async function cancel(
  { execution }: ActiveRun,
  { by, isOfRollback = false }: Request & { type: 'cancel' },
): Promise<Reply> {
  if (!execution.isOver && execution.isRollingBack !== isOfRollback) return 'moved';

  execution.stop(cancellation(by));

  const heldUp = execution.heldUp.then((outcome) => {
    if (outcome.status === 'cancelled') return outcome;

    const problem = `${isOfRollback ? 'The rollback of the run' : 'The run'} ${execution.runId} has failed already`;
    throw new CuecardError('run_conflict', `${problem}, and only waits for the work under way to end.`);
  });

  return (await Promise.race([execution.ended, heldUp])).status === 'cancelled' ? 'cancelled' : 'moved';
}

async function forward(
  worker: Worker,
  run: ActiveRun,
  request: WaitRequest | (Request & { type: 'signal' }),
): Promise<Reply> {
  const { execution, writer } = run;
  // A run that has just been claimed is still replaying its way to the wait.
  if (hasExpired(writer.row)) execution.stop(expiry(writer.row));
  else await withinReplyTime(execution.caughtUp);

  try {
    const isHere = !execution.isOver && !execution.isStopped;
    if (isHere && request.type !== 'signal') return { result: await apply(execution, request) };

    const receipt = isHere && request.type === 'signal' && (await receiveSignal(worker, run, request.signal));
    if (receipt) return { result: receipt };
  } catch (error) {
    // A run that was suspended just now still has this wait, so the sender tries again.
    if (!hasCode(error, 'holder_replaced') && !(hasCode(error, 'prompt_closed') && execution.isOver)) throw error;
  }

  if (!execution.isReplaced) await execution.ended;
  return 'moved';
}

function apply(execution: Execution, request: WaitRequest): Promise<unknown> {
  const { promptId: id, giver: respondent } = request;

  switch (request.type) {
    case 'answer':
      return execution.waits.resolve(id, request.value, respondent);
    case 'inquire':
      return execution.waits.inquire(id, request.inquiry, respondent);
    case 'back':
    case 'reset':
      return execution.goBack(id, respondent.user, request.type);
  }
}

function withinReplyTime(work: Promise<void>): Promise<void> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(holderBusy()), REPLY_TIMEOUT).unref();
    void work.then(() => resolve(clearTimeout(timer)));
  });
}

/** Closes a permit unless an execution has begun that uses it. */
async function closeIfUnused(
  permit: Permit | undefined,
  begun: Promise<Execution | undefined>,
): Promise<Execution | undefined> {
  let execution: Execution | undefined;
  try {
    execution = await begun;
    return execution;
  } finally {
    if (!execution) await permit?.close();
  }
}
