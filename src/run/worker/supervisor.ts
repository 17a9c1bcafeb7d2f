import { setTimeout as sleep } from 'node:timers/promises';
import { steadyNow, timeIn } from '../../base/clock.ts';
import { outsideRun } from '../../base/context.ts';
import { CuecardError, hasCode, messageOf } from '../../base/errors.ts';
import { repeat } from '../../base/repeat.ts';
import type { ClientSession } from '../engine/host.ts';
import type { Consumer, JobHandler, Ticker } from '../model/queue.ts';
import type { RunRow } from '../model/store.ts';
import { endUnclaimed, postponeUnclaimed } from './unclaimed.ts';
import type { Worker } from './worker.ts';

/** For how many milliseconds a command counts as being at its limit, unless a permit is given back here. */
const SATURATED_FOR = 400;
/** How long a queued run of an isolated command is postponed while another has the lock. */
const LOCK_DELAY = 1000;
const LONGEST_SLEEP = 1000;
/** With the lease, this bounds how long the runs of a dead process go unnoticed. */
const SWEEP_INTERVAL = 1000;

/** Makes this process recover the runs of dead ones, and take queued runs and the ticks of schedules. */
export async function supervise(worker: Worker, ticker?: Ticker): Promise<Consumer> {
  const { storage, heartbeat, limiter, recovery } = worker;
  const dispatcher = new Dispatcher(worker);
  await heartbeat.offer(limiter.limit !== 0);
  await recovery.sweep();

  const consumer = await storage.store.queue.consume({
    schedules: ticker?.schedules ?? [],
    tick: async (name) => ticker?.tick(name),
    saturatedCommands: () => dispatcher.saturatedCommands(),
    takeRun: (id) => dispatcher.takeRun(id),
  });
  const sweeping = repeat(SWEEP_INTERVAL, () => recovery.sweep());
  const nudge = (): void => outsideRun(() => consumer.nudge());

  limiter.onFree = () => {
    if (dispatcher.noteFreePermit()) nudge();
  };

  return {
    nudge,
    async stop(): Promise<void> {
      await Promise.all([consumer.stop(), sweeping.stop(), heartbeat.offer(false).catch(() => {})]);
    },
  };
}

/** Begins the queued runs that the store hands to this process, as far as they get permits. */
class Dispatcher implements Pick<JobHandler, 'saturatedCommands' | 'takeRun'> {
  readonly #worker: Worker;
  readonly #saturatedUntil = new Map<string, number>();
  #hasBeenFull = false;

  constructor(worker: Worker) {
    this.#worker = worker;
  }

  saturatedCommands(): 'all' | string[] {
    this.#hasBeenFull ||= this.#worker.limiter.isFull;
    if (this.#worker.limiter.isFull) return 'all';

    return [...this.#saturatedUntil].flatMap(([command, until]) => (until > steadyNow() ? command : []));
  }

  /** Called when a permit is free. True if runs were skipped for want of one, so that the queue is worth a new look. */
  noteFreePermit(): boolean {
    const hasSkipped = this.#hasBeenFull || this.#saturatedUntil.size > 0;
    this.#hasBeenFull = false;
    this.#saturatedUntil.clear();

    return hasSkipped;
  }

  async takeRun(id: string): Promise<boolean> {
    const row = await this.#findQueued(id);
    if (!row) return true;

    // The database's clock may be ahead of this machine's.
    const untilDue = Date.parse(row.dueAt ?? timeIn(0)) - Date.now();
    if (untilDue > 0) await sleep(Math.min(untilDue, LONGEST_SLEEP));
    if (untilDue > LONGEST_SLEEP) return false;

    try {
      return await this.#begin(row);
    } catch (error) {
      if (hasCode(error, 'store_failed', 'holder_busy')) throw error;

      await this.#postponeOrInterrupt(id, error);
      return true;
    }
  }

  async #begin(row: RunRow): Promise<boolean> {
    const permit = this.#worker.limiter.permitFor(row.id, await this.#worker.host.findCommand(row.command));

    if (!permit || (await permit.tryTake()))
      return (await this.#worker.claim(row, clientFor(row), { permit })) !== undefined;

    this.#saturatedUntil.set(row.command, steadyNow() + SATURATED_FOR);
    return false;
  }

  async #postponeOrInterrupt(id: string, error: unknown): Promise<void> {
    const row = await this.#findQueued(id);
    const reason = new CuecardError('interrupted', `The run could not continue on its own. ${messageOf(error)}`);

    if (row && hasCode(error, 'command_locked')) await postponeUnclaimed(this.#worker.storage, row, LOCK_DELAY);
    else if (row) await endUnclaimed(this.#worker.storage, row, 'interrupted', reason);
  }

  async #findQueued(id: string): Promise<RunRow | undefined> {
    const row = await this.#worker.storage.store.runs.find(id);

    return row?.status === 'queued' && row.holder === null ? row : undefined;
  }
}

function clientFor({ createdBy, origin }: RunRow): ClientSession {
  // A run from a terminal may use relative paths, and a server cannot change its folder.
  const enterDirectory = (directory: string): void => {
    if (origin !== 'terminal' || directory === process.cwd()) return;
    throw new CuecardError('interrupted', `It was started in ${directory}. Continue it with runs:retry.`);
  };

  return { user: createdBy, origin, processCapture: 'take', enterDirectory };
}
