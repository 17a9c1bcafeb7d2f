import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { CuecardError } from '../../base/errors.ts';
import { randomId } from '../../base/ids.ts';
import { toJson } from '../../base/json.ts';
import type { LoadedCommand } from '../../command/load.ts';
import type { ResolvedInput } from '../../command/resolve.ts';
import type { Release } from '../engine/host.ts';
import { hasEnded } from '../model/record.ts';
import type { LockRow, RunRow, Store } from '../model/store.ts';
import { hasExpired } from '../model/wait.ts';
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
    const { isolated } = command.definition;
    if (!isolated) return undefined;

    const owner = { runId: runId ?? null, keep: runId && typeof isolated === 'object' ? ('end' as const) : null };
    return this.#acquire(await lockName(command, input), owner, async (current) => {
      throw refusal(command, current, current.runId ? await this.#store.runs.find(current.runId) : undefined);
    });
  }

  /** Takes a lock by name, once whoever has it is done or dead. */
  waitFor(name: string): Promise<Release> {
    return this.#acquire(name, { runId: null }, () => sleep(RETRY_INTERVAL));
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

  async #acquire(
    name: string,
    owner: Pick<LockRow, 'runId' | 'keep'>,
    onTaken: (current: LockRow) => Promise<void>,
  ): Promise<Release> {
    const lock = { name, token: randomId(16), worker: this.#heartbeat.id, ...owner };
    await this.#heartbeat.register();

    for (;;) {
      const release = await this.#tryTake(lock);
      if (release) return release;

      const current = await this.#store.locks.find(lock.name);
      if (!current) continue;

      const keep = lock.keep ?? (current.runId === lock.runId ? (current.keep ?? null) : null);
      const taken = (await this.#isLapsed(current, lock))
        ? await this.#tryTake({ ...lock, keep }, current)
        : await onTaken(current);
      if (taken) return taken;
    }
  }

  async #tryTake(wanted: LockRow, lapsed?: LockRow): Promise<Release | undefined> {
    const { locks } = this.#store;
    let lock = wanted;
    let isTaken = false;
    let keeping: Promise<unknown> | undefined;

    this.#tokens.add(lock.token);
    try {
      isTaken = await (lapsed ? locks.replace(lapsed, lock) : locks.take(lock));
    } catch (error) {
      if (!lapsed?.keep) this.#leftovers.add(lock);
      throw error;
    } finally {
      if (!isTaken) this.#tokens.delete(lock.token);
    }
    if (!isTaken) return undefined;

    const release = async (isLeaving = false): Promise<void> => {
      await keeping?.catch(() => {});
      this.#tokens.delete(lock.token);
      if (!isLeaving || !lock.keep) await locks.release(lock).catch(() => this.#leftovers.add(lock));
    };
    const keep = async (): Promise<void> => {
      if (lock.runId && !lock.keep) {
        lock = { ...lock, keep: 'open' };
        keeping = locks.replace(wanted, lock);
      }
      await keeping;
    };

    return Object.assign(release, { keep });
  }

  async #isLapsed(current: LockRow, wanted: LockRow): Promise<boolean> {
    if (this.#tokens.has(current.token)) return false;
    // The run has been taken over, and its lock goes with it.
    if (current.runId !== null && current.runId === wanted.runId) return true;

    // A lock that a run keeps is never released: it lapses when the run ends.
    const run = current.keep && current.runId ? await this.#store.runs.find(current.runId) : undefined;
    if (run)
      return !keepsLock(run, current) && (!run.holder || (await this.#heartbeat.livenessOf(run.holder)) === 'dead');

    return current.worker === this.#heartbeat.id || (await this.#heartbeat.livenessOf(current.worker)) === 'dead';
  }
}

/** A rollback that is still on offer would undo the work of a later run too. */
function keepsLock(run: RunRow, { keep }: LockRow): boolean {
  const { status, rollback } = run;
  const mayRollBack = rollback === 'failed' || (rollback === 'available' && !hasExpired(run));

  return !hasEnded(status) || (keep === 'end' && (status === 'interrupted' || mayRollBack));
}

function keyOf({ definition: { isolated } }: LoadedCommand): ((input: ResolvedInput['values']) => unknown) | undefined {
  return typeof isolated === 'object' ? isolated.key : typeof isolated === 'function' ? isolated : undefined;
}

/** A key is hashed, because it is made from input that may be secret. */
async function lockName(command: LoadedCommand, input: ResolvedInput): Promise<string> {
  const keyFor = keyOf(command);
  if (!keyFor) return command.spec.name;

  const key = JSON.stringify(toJson(await keyFor(input.values)));
  return `${command.spec.name} ${createHash('sha256').update(key).digest('hex')}`;
}

function refusal(command: LoadedCommand, { runId }: LockRow, run: RunRow | undefined): CuecardError {
  const scope = keyOf(command) ? ' for this input' : '';
  const { name } = command.spec;
  const locked = `${name} is locked${scope} by the run ${runId}`;

  if (run?.rollback === 'failed')
    return new CuecardError('command_locked', `${locked}, whose rollback has failed. Try that again, or dismiss it.`);
  if (run?.status === 'interrupted')
    return new CuecardError('command_locked', `${locked}, which is interrupted. Retry it, or cancel it.`);
  if (run?.rollback === 'available')
    return new CuecardError('command_locked', `${locked}, which has not been undone. Roll it back, or dismiss that.`);

  return new CuecardError(
    'command_locked',
    `${name} is already running${scope}${runId ? `, as the run ${runId}` : ''}. Try again once it has ended.`,
  );
}
