import { setTimeout as sleep } from 'node:timers/promises';
import { steadyNow, timeIn } from '../../base/clock.ts';
import { CuecardError, hasCode, messageOf } from '../../base/errors.ts';
import type { ClientSession, RunHost } from '../engine/host.ts';
import type { Storage } from '../journal/storage.ts';
import type { JobHandler } from '../model/queue.ts';
import type { RunRow } from '../model/store.ts';
import { endUnclaimed, postponeUnclaimed } from './unclaimed.ts';
import type { Worker } from './worker.ts';

/** For how many milliseconds a command counts as being at its limit, unless a slot is given back here. */
const BARRED_FOR = 400;
/** How long a run of an isolated command steps aside while another has the lock. */
const LOCK_DELAY = 1000;
const LONGEST_EARLINESS = 1000;

/** Begins the queued runs that the store hands to this process, as far as there are slots. */
export class Dispatcher implements Pick<JobHandler, 'barred' | 'takeRun'> {
  readonly #host: RunHost;
  readonly #storage: Storage;
  readonly #holder: Worker;
  readonly #barredUntil = new Map<string, number>();
  #hasBeenFull = false;

  constructor(host: RunHost, storage: Storage, holder: Worker) {
    this.#host = host;
    this.#storage = storage;
    this.#holder = holder;
  }

  barred(): 'all' | string[] {
    this.#hasBeenFull ||= this.#holder.limiter.isFull;
    if (this.#holder.limiter.isFull) return 'all';

    return [...this.#barredUntil].flatMap(([command, until]) => (until > steadyNow() ? command : []));
  }

  /** False if no run has been passed over since the last time, so that the queue holds nothing new for a free slot. */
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
    const seat = this.#holder.limiter.seatFor(row.id, await this.#host.findCommand(row.command));

    if (!seat || (await seat.tryTake()))
      return (await this.#holder.takeOver(row, clientFor(row), { seat })) !== undefined;

    this.#barredUntil.set(row.command, steadyNow() + BARRED_FOR);
    return false;
  }

  async #setAside(id: string, error: unknown): Promise<void> {
    const row = await this.#findQueued(id);
    const reason = new CuecardError('interrupted', `The run could not continue on its own. ${messageOf(error)}`);

    if (row && hasCode(error, 'command_locked')) await postponeUnclaimed(this.#storage, row, LOCK_DELAY);
    else if (row) await endUnclaimed(this.#storage, row, 'interrupted', reason);
  }

  async #findQueued(id: string): Promise<RunRow | undefined> {
    const row = await this.#storage.store.runs.find(id);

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
