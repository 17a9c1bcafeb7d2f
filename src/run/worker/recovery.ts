import { timeIn } from '../../base/clock.ts';
import type { Storage } from '../journal/storage.ts';
import { runNotFound } from '../model/errors.ts';
import { livenessOf } from '../model/liveness.ts';
import { expiry } from '../model/outcome.ts';
import { hasExpired } from '../model/record.ts';
import type { RunRow } from '../model/store.ts';
import { moveUnclaimed } from './unclaimed.ts';
import type { Worker } from './worker.ts';

/** Puts right what dead processes and passing time have left wrong. Any process that looks at a run does this. */
export class Recovery {
  readonly #storage: Storage;
  readonly #holder: Worker;

  constructor(storage: Storage, holder: Worker) {
    this.#storage = storage;
    this.#holder = holder;
  }

  /** A run as it truly stands. Its `holder` is null unless that process is alive. */
  async current(id: string): Promise<RunRow> {
    for (;;) {
      const row = await this.#storage.store.runs.find(id);
      if (!row) throw runNotFound(id);

      const isHeld = await this.#holder.isHeld(row);
      const wasStale = isHeld ? await this.#expireHeld(row) : await this.#settle(row);
      if (!wasStale) return isHeld ? row : { ...row, holder: null };
    }
  }

  /** Looks over all the workers, and all the runs that need it. */
  async sweep(): Promise<void> {
    const { workers, runs } = this.#storage.store;

    for (const worker of await workers.list()) {
      const liveness = worker.id === this.#holder.heartbeat.id ? 'alive' : livenessOf(worker);
      if (liveness === 'dead') await workers.remove(worker.id);
      if (liveness === 'paused') for (const row of await runs.findHeldBy(worker.id)) await this.#settle(row);
    }

    for (let isDone = false; !isDone; ) {
      isDone = true;
      for (const row of await runs.findUnattended(timeIn(0))) if (await this.#settle(row)) isDone = false;
    }
  }

  async #expireHeld(row: RunRow): Promise<boolean> {
    const run = row.status === 'waiting' && hasExpired(row) ? await this.#holder.active.find(row.id) : undefined;
    run?.stop(expiry(row));
    await run?.outcome;

    return run !== undefined;
  }

  /** Moves an unheld run on, if it is due. Returns whether `row` is now out of date. */
  async #settle(row: RunRow): Promise<boolean> {
    if (row.status === 'running') await moveUnclaimed(this.#storage, row, { type: 'crash' });
    else if (hasExpired(row)) await moveUnclaimed(this.#storage, row, { type: 'expire' });
    else return false;

    return true;
  }
}
