import { timeIn } from '../../base/clock.ts';
import type { Storage } from '../journal/storage.ts';
import { describeCutOff, isOpenBatch } from '../model/batches.ts';
import { runNotFound } from '../model/errors.ts';
import { livenessOf } from '../model/liveness.ts';
import { expiry } from '../model/outcome.ts';
import { isWaitingOrQueued } from '../model/record.ts';
import type { RunRow } from '../model/store.ts';
import { hasExpired } from '../model/wait.ts';
import type { ActiveRuns } from './active-runs.ts';
import type { WorkerHeartbeat } from './heartbeat.ts';
import { change, moveUnclaimed } from './unclaimed.ts';

/** Interrupts or queues the runs of dead processes, and expires overdue ones. Any process that reads a run does this. */
export class Recovery {
  readonly #storage: Storage;
  readonly #heartbeat: WorkerHeartbeat;
  readonly #active: ActiveRuns;
  /** Ends a waiting or queued run, which runs its cleanup. */
  readonly #expire: (row: RunRow, isSweep: boolean) => Promise<unknown>;

  constructor(
    storage: Storage,
    heartbeat: WorkerHeartbeat,
    active: ActiveRuns,
    expire: (row: RunRow, isSweep: boolean) => Promise<unknown>,
  ) {
    this.#expire = expire;
    this.#storage = storage;
    this.#heartbeat = heartbeat;
    this.#active = active;
  }

  /** Reads a run, after recovering it if need be. Its `holder` is null unless that process is alive. */
  async current(id: string): Promise<RunRow> {
    for (;;) {
      const row = await this.#storage.store.runs.find(id);
      if (!row) throw runNotFound(id);

      const isHeld = await this.#isHeld(row);
      const wasStale = isHeld ? await this.#expireHeld(row) : await this.#recover(row);
      if (!wasStale) return isHeld ? row : { ...row, holder: null };
    }
  }

  /** Removes dead workers, and recovers every run that needs it. A server does not wait for an expired run's cleanup. */
  async sweep(): Promise<void> {
    const { workers, runs } = this.#storage.store;

    for (const worker of await workers.list()) {
      const liveness = worker.id === this.#heartbeat.id ? 'alive' : livenessOf(worker);
      // Its runs come first, as its last heartbeat tells when they stopped.
      if (liveness !== 'alive') for (const row of await runs.findHeldBy(worker.id)) await this.#recover(row);
      if (liveness === 'dead') await workers.remove(worker.id);
    }

    for (let isDone = false; !isDone; ) {
      isDone = true;
      for (const row of await runs.findRecoverable(timeIn(0))) if (await this.#recover(row, true)) isDone = false;
    }
  }

  async #isHeld({ id, holder }: RunRow): Promise<boolean> {
    if (holder === null) return false;

    return holder === this.#heartbeat.id
      ? this.#active.has(id)
      : (await this.#heartbeat.livenessOf(holder)) === 'alive';
  }

  async #expireHeld(row: RunRow): Promise<boolean> {
    const run = row.status === 'waiting' && hasExpired(row) ? await this.#active.find(row.id) : undefined;
    run?.execution.stop(expiry(row));
    await run?.execution.outcome;

    return run !== undefined;
  }

  /** Recovers an unclaimed run if it needs that. Returns whether `row` is now out of date. */
  async #recover(row: RunRow, isSweep = false): Promise<boolean> {
    if (row.status === 'running')
      await moveUnclaimed(this.#storage, row, {
        type: 'crash',
        lastSeenAt: await this.#lastSeenAt(row),
        detail: await this.#cutOffItems(row),
      });
    else if (hasExpired(row) && (isWaitingOrQueued(row.status) || hasChildrenToCancel(row)))
      await this.#expire(row, isSweep);
    else if (hasExpired(row)) await moveUnclaimed(this.#storage, row, { type: 'expire' });
    // The holder of a run whose sleep is over may be paused, and never let go of it.
    else if (row.holder && row.wakeAt && row.wakeAt <= timeIn(0)) await change(this.#storage, row, { fields: {} });
    else return false;

    return true;
  }

  /** Makes the runs due that wait for a child which has ended. */
  async wakeParents(): Promise<void> {
    const { runs } = this.#storage.store;

    for (const row of await runs.findWoken(timeIn(0))) {
      if (row.waits.some(({ kind }) => kind === 'children'))
        await change(this.#storage, row, { fields: { wakeAt: timeIn(0) } });
      else await runs.clearWakeup(row.id);
    }
  }

  async #cutOffItems({ id, batches }: RunRow): Promise<string | undefined> {
    const named: string[] = [];

    for (const batch of batches.filter((each) => isOpenBatch(each) && !each.command)) {
      const items = await this.#storage.store.items.list(id, batch.id, { statuses: ['running'], limit: 1000 });
      if (items.length > 0)
        named.push(
          describeCutOff(
            batch.name,
            items.map(({ key }) => key),
          ),
        );
    }

    return named.join(' ') || undefined;
  }

  /** The later of a run's last event and its holder's last heartbeat. */
  async #lastSeenAt({ id, holder, lastEvent }: RunRow): Promise<string | undefined> {
    const { runs, workers } = this.#storage.store;
    const [event] = await runs.readEvents(id, lastEvent - 1, 1);
    const worker = holder === null ? undefined : await workers.find(holder);

    return [event?.at, worker?.heartbeatAt].filter(Boolean).sort().at(-1);
  }
}

function hasChildrenToCancel({ status, batches }: RunRow): boolean {
  return status === 'interrupted' && batches.some(({ command }) => command);
}
