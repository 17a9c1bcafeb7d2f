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
  readonly #worker: WorkerHeartbeat;
  /** The tokens of the locks that this process really holds. */
  readonly #tokens = new Set<string>();
  readonly #leftovers = new Set<LockRow>();

  constructor(store: Store, worker: WorkerHeartbeat) {
    this.#store = store;
    this.#worker = worker;
  }

  /** Takes a command's lock, or rejects. Resolves to undefined if there is nothing to take. */
  async take(command: LoadedCommand, input: ResolvedInput, runId: string | undefined): Promise<Release | undefined> {
    if (!command.definition.isolated) return undefined;

    return this.#acquire(await lockName(command, input), runId ?? null, (rival) =>
      Promise.reject(refusal(command, rival)),
    );
  }

  /** Takes a lock by name, once whoever has it is done or dead. */
  waitFor(name: string): Promise<Release> {
    return this.#acquire(name, null, () => sleep(RETRY_INTERVAL));
  }

  /** Takes one of a command's slots. Undefined if all are taken. Those of a dead process go with its worker. */
  async takeOneOf(command: string, count: number, runId: string): Promise<Release | undefined> {
    // No command has such a name, as it starts with a space.
    const names = Array.from({ length: count }, (_, number) => ` slot ${number} ${command}`);
    await this.#worker.register();
    const taken = await this.#store.locks.findAll(names);

    for (const name of names) {
      const rival = taken.find((lock) => lock.name === name);
      // A paused worker's slot goes with its run. A live one may be about to win the same run.
      if (rival && (rival.runId !== runId || (await this.#worker.livenessOf(rival.worker)) === 'alive')) continue;

      if (rival) await this.#store.locks.release(rival);
      const release = await this.#tryTake({ name, token: randomId(16), worker: this.#worker.id, runId });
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

  async #acquire(name: string, runId: string | null, onRival: (rival: LockRow) => Promise<void>): Promise<Release> {
    const { locks } = this.#store;
    const lock = { name, token: randomId(16), worker: this.#worker.id, runId };
    await this.#worker.register();

    for (;;) {
      const release = await this.#tryTake(lock);
      if (release) return release;

      const rival = await locks.find(lock.name);
      if (rival && !(await this.#isLapsed(rival, lock))) await onRival(rival);
      else if (rival) await locks.release(rival);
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

  async #isLapsed(rival: LockRow, wanted: LockRow): Promise<boolean> {
    if (rival.worker === this.#worker.id) return !this.#tokens.has(rival.token);
    // The run has been taken over, and its lock goes with it.
    if (rival.runId !== null && rival.runId === wanted.runId) return true;

    return (await this.#worker.livenessOf(rival.worker)) === 'dead';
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
  const rival = runId ? `, as the run ${runId}` : '';

  return new CuecardError(
    'command_locked',
    `${spec.name} is already running${scope}${rival}. Try again once it has ended.`,
  );
}
