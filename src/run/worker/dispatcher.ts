import { setTimeout as sleep } from 'node:timers/promises';
import { steadyNow, timeIn } from '../../base/clock.ts';
import { CuecardError, hasCode, messageOf } from '../../base/errors.ts';
import type { ClientSession } from '../engine/host.ts';
import type { JobHandler } from '../model/queue.ts';
import type { RunRow } from '../model/store.ts';
import { endUnclaimed, postponeUnclaimed } from './unclaimed.ts';
import type { Worker } from './worker.ts';

/** For how many milliseconds a command counts as being at its limit, unless a permit is given back here. */
const BARRED_FOR = 400;
/** How long a run of an isolated command steps aside while another has the lock. */
const LOCK_DELAY = 1000;
const LONGEST_EARLINESS = 1000;

/** Begins the queued runs that the store hands to this process, as far as they get permits. */
export class Dispatcher implements Pick<JobHandler, 'barred' | 'takeRun'> {
  readonly #worker: Worker;
  readonly #barredUntil = new Map<string, number>();
  #hasBeenFull = false;

  constructor(worker: Worker) {
    this.#worker = worker;
  }

  barred(): 'all' | string[] {
    this.#hasBeenFull ||= this.#worker.limiter.isFull;
    if (this.#worker.limiter.isFull) return 'all';

    return [...this.#barredUntil].flatMap(([command, until]) => (until > steadyNow() ? command : []));
  }

  /** False if no run has been passed over since the last time, so that the queue holds nothing new for a free permit. */
  unbar(): boolean {
    const wasBarred = this.#hasBeenFull || this.#barredUntil.size > 0;
    this.#hasBeenFull = false;
    this.#barredUntil.clear();

    return wasBarred;
  }

  async takeRun(id: string): Promise<boolean> {
    const row = await this.#findQueued(id);
    if (!row) return true;

    // The database's clock may be ahead of this machine's.
    const earliness = Date.parse(row.dueAt ?? timeIn(0)) - Date.now();
    if (earliness > 0) await sleep(Math.min(earliness, LONGEST_EARLINESS));
    if (earliness > LONGEST_EARLINESS) return false;

    try {
      return await this.#begin(row);
    } catch (error) {
      if (hasCode(error, 'store_failed', 'holder_busy')) throw error;

      await this.#setAside(id, error);
      return true;
    }
  }

  async #begin(row: RunRow): Promise<boolean> {
    const permit = this.#worker.limiter.permitFor(row.id, await this.#worker.host.findCommand(row.command));

    if (!permit || (await permit.tryTake()))
      return (await this.#worker.claim(row, clientFor(row), { permit })) !== undefined;

    this.#barredUntil.set(row.command, steadyNow() + BARRED_FOR);
    return false;
  }

  async #setAside(id: string, error: unknown): Promise<void> {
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
