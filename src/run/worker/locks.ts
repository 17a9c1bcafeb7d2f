import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { CuecardError } from '../../base/errors.ts';
import { randomId } from '../../base/ids.ts';
import { toJson } from '../../base/json.ts';
import type { LoadedCommand } from '../../command/load.ts';
import type { ResolvedInput } from '../../command/resolve.ts';
import type { Release } from '../engine/host.ts';
import type { LockRow, Store } from '../model/store.ts';
import type { WorkerHeartbeat } from './heartbeat.ts';

const RETRY_INTERVAL = 100;

/** Limits how many runs of a command there are at once, across all the processes that share a store. */
export class Locks {
  readonly #store: Store;
  readonly #heartbeat: WorkerHeartbeat;
  /** The tokens of the locks that this process really holds. */
  readonly #tokens = new Set<string>();
  readonly #leftovers = new Set<LockRow>();

  constructor(store: Store, heartbeat: WorkerHeartbeat) {
    this.#store = store;
    this.#heartbeat = heartbeat;
  }

  /** Takes a command's lock, or rejects. Resolves to undefined if there is nothing to take. */
  async take(command: LoadedCommand, input: ResolvedInput, runId: string | undefined): Promise<Release | undefined> {
    if (!command.definition.isolated) return undefined;

    return this.#acquire(await lockName(command, input), runId ?? null, (current) =>
      Promise.reject(refusal(command, current)),
    );
  }

  /** Takes a lock by name, once whoever has it is done or dead. */
  waitFor(name: string): Promise<Release> {
    return this.#acquire(name, null, () => sleep(RETRY_INTERVAL));
  }

  /** Takes one of the locks that stand for a command's `concurrency`. Undefined if all are taken. Those of a dead process go with its worker. */
  async takeOneOf(command: string, count: number, runId: string): Promise<Release | undefined> {
    // No command has such a name, as it starts with a space.
    const names = Array.from({ length: count }, (_, number) => ` slot ${number} ${command}`);
    await this.#heartbeat.register();
    const taken = await this.#store.locks.findAll(names);

    for (const name of names) {
      const current = taken.find((lock) => lock.name === name);
      // A paused worker's lock moves with its run. A live worker keeps it, as it may be about to claim the same run.
      if (current && (current.runId !== runId || (await this.#heartbeat.livenessOf(current.worker)) === 'alive'))
        continue;

      if (current) await this.#store.locks.release(current);
      const release = await this.#tryTake({ name, token: randomId(16), worker: this.#heartbeat.id, runId });
      if (release) return release;
    }

    return undefined;
  }

  /** Removes the locks that a failure of the store may have left in this process's name. */
  async releaseLeftovers(): Promise<void> {
    for (const lock of this.#leftovers) {
      await this.#store.locks.release(lock);
      this.#leftovers.delete(lock);
    }
  }

  async #acquire(name: string, runId: string | null, onTaken: (current: LockRow) => Promise<void>): Promise<Release> {
    const { locks } = this.#store;
    const lock = { name, token: randomId(16), worker: this.#heartbeat.id, runId };
    await this.#heartbeat.register();

    for (;;) {
      const release = await this.#tryTake(lock);
      if (release) return release;

      const current = await locks.find(lock.name);
      if (current && !(await this.#isLapsed(current, lock))) await onTaken(current);
      else if (current) await locks.release(current);
    }
  }

  async #tryTake(lock: LockRow): Promise<Release | undefined> {
    const { locks } = this.#store;
    let isTaken = false;
    this.#tokens.add(lock.token);

    try {
      isTaken = await locks.take(lock);
    } catch (error) {
      this.#leftovers.add(lock);
      throw error;
    } finally {
      if (!isTaken) this.#tokens.delete(lock.token);
    }
    if (!isTaken) return undefined;

    return async () => {
      this.#tokens.delete(lock.token);
      await locks.release(lock).catch(() => this.#leftovers.add(lock));
    };
  }

  async #isLapsed(current: LockRow, wanted: LockRow): Promise<boolean> {
    if (current.worker === this.#heartbeat.id) return !this.#tokens.has(current.token);
    // The run has been taken over, and its lock goes with it.
    if (current.runId !== null && current.runId === wanted.runId) return true;

    return (await this.#heartbeat.livenessOf(current.worker)) === 'dead';
  }
}

/** A key is hashed, because it is made from input that may be secret. */
async function lockName({ spec, definition }: LoadedCommand, input: ResolvedInput): Promise<string> {
  if (typeof definition.isolated !== 'function') return spec.name;

  const key = JSON.stringify(toJson(await definition.isolated(input.values)));
  return `${spec.name} ${createHash('sha256').update(key).digest('hex')}`;
}

function refusal({ spec, definition }: LoadedCommand, { runId }: LockRow): CuecardError {
  const scope = typeof definition.isolated === 'function' ? ' for this input' : '';
  const current = runId ? `, as the run ${runId}` : '';

  return new CuecardError(
    'command_locked',
    `${spec.name} is already running${scope}${current}. Try again once it has ended.`,
  );
}
