import { type Repetition, repeat } from '../../base/repeat.ts';
import type { LoadedCommand } from '../../command/load.ts';
import type { Permit, Release } from '../engine/host.ts';
import type { Locks } from './locks.ts';

/** How often a run looks for a permit of its command that another process has given back. */
const POLL_INTERVAL = 250;

interface Waiter {
  command: string;
  acquire(): Promise<boolean>;
  wake(): void;
}

/** Limits how many runs work at once: in this process, and for each command across all processes. */
export class ConcurrencyLimiter {
  /** Undefined in a process that is no server, which has no limits. With 0, it runs no commands. */
  limit: number | undefined;
  /** Called when a permit has been given back that no run here was waiting for. */
  onFree: () => void = () => {};

  readonly #locks: Locks;
  readonly #waiters = new Set<Waiter>();
  #used = 0;
  #reservedFor: string | undefined;
  #polling: Repetition | undefined;

  constructor(locks: Locks) {
    this.#locks = locks;
  }

  get isFull(): boolean {
    return this.#used >= (this.limit ?? Infinity) || this.#reservedFor !== undefined;
  }

  get isIdle(): boolean {
    return this.#used === 0;
  }

  /** Gives permits to no other run. Call it while `isIdle`. Undefined ends that. */
  reserveFor(runId: string | undefined): void {
    const wasReserved = this.#reservedFor !== undefined;
    this.#reservedFor = runId;
    if (wasReserved && runId === undefined) this.#passOn();
  }

  /** A permit that has yet to be taken. Undefined where there are no limits. */
  permitFor(runId: string, { spec, definition }: LoadedCommand): Permit | undefined {
    if (this.limit === undefined) return undefined;

    let release: Release | undefined;
    let isClosed = false;
    let awaited: Promise<void> | undefined;
    const waiter: Waiter = { command: spec.name, acquire, wake: () => {} };
    const take = (): Promise<Release | undefined> => this.#take(spec.name, definition.concurrency, runId);

    async function acquire(): Promise<boolean> {
      const taken = release ? undefined : await take();
      if (isClosed || release) await taken?.();
      else release = taken;

      return release !== undefined;
    }

    async function giveBack(): Promise<void> {
      const held = release;
      release = undefined;
      await held?.();
    }

    return {
      giveBack,
      tryTake: async () => release !== undefined || (!this.#isAwaited(spec.name) && acquire()),
      take: () => {
        if (release) return Promise.resolve();

        // Several branches of a run may wait for it together.
        awaited ??= new Promise<void>((resolve) => {
          waiter.wake = resolve;
          this.#waiters.add(waiter);
          this.#grantPermits();
        }).finally(() => {
          awaited = undefined;
        });

        return awaited;
      },
      close: () => {
        isClosed = true;
        this.#waiters.delete(waiter);

        return giveBack();
      },
    };
  }

  async close(): Promise<void> {
    await this.#polling?.stop();
  }

  #isAwaited(command: string): boolean {
    return [...this.#waiters].some((waiter) => waiter.command === command);
  }

  async #take(command: string, concurrency: number | undefined, runId: string): Promise<Release | undefined> {
    if (this.isFull && runId !== this.#reservedFor) return undefined;

    this.#used++;
    let unlock: Release | undefined;
    try {
      unlock = concurrency ? await this.#locks.takeOneOf(command, concurrency, runId) : async () => {};
    } finally {
      if (!unlock) this.#used--;
    }

    return (
      unlock &&
      (async () => {
        await unlock();
        this.#used--;
        this.#passOn();
      })
    );
  }

  #passOn(): void {
    if (this.#waiters.size > 0) this.#grantPermits();
    else this.onFree();
  }

  /** Runs in memory get a permit before those in the store's queue, since somebody has just answered them. */
  #grantPermits(): void {
    this.#polling ??= repeat(POLL_INTERVAL, async () => {
      const atLimit = new Set<string>();
      const lengthBefore = this.#waiters.size;

      for (const waiter of this.#waiters) {
        if (this.isFull) return;
        if (atLimit.has(waiter.command)) continue;

        if (!(await waiter.acquire())) atLimit.add(waiter.command);
        else if (this.#waiters.delete(waiter)) waiter.wake();
      }

      if (lengthBefore > 0) this.onFree();
    });
    this.#polling.nudge();
  }
}
