import { type Repetition, repeat } from '../../base/repeat.ts';
import type { LoadedCommand } from '../../command/load.ts';
import type { Release } from '../engine/host.ts';
import type { Permit } from '../engine/turn.ts';
import type { Locks } from './locks.ts';

/** How often a run looks for a slot of its command that another process has given back. */
const LOOK_INTERVAL = 250;

interface Waiter {
  command: string;
  acquire(): Promise<boolean>;
  wake(): void;
}

/** Limits how many runs work at once: in this process, and for each command across all processes. */
export class ConcurrencyLimiter {
  /** Undefined in a process that is no server, which has no limits. With 0, it runs no commands. */
  limit: number | undefined;
  /** Called when a slot has been given back that no run here was waiting for. */
  onFree: () => void = () => {};

  readonly #locks: Locks;
  readonly #line = new Set<Waiter>();
  #used = 0;
  #serving: Repetition | undefined;

  constructor(locks: Locks) {
    this.#locks = locks;
  }

  get isFull(): boolean {
    return this.#used >= (this.limit ?? Infinity);
  }

  /** A run's claim to a slot. It has none until it takes one. */
  seatFor(runId: string, { spec, definition }: LoadedCommand): Permit | undefined {
    if (this.limit === undefined) return undefined;

    let release: Release | undefined;
    let isClosed = false;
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
      take: () =>
        new Promise((resolve) => {
          waiter.wake = resolve;
          this.#line.add(waiter);
          this.#serve();
        }),
      close: () => {
        isClosed = true;
        this.#line.delete(waiter);

        return giveBack();
      },
    };
  }

  async close(): Promise<void> {
    await this.#serving?.stop();
  }

  #isAwaited(command: string): boolean {
    return [...this.#line].some((waiter) => waiter.command === command);
  }

  async #take(command: string, concurrency: number | undefined, runId: string): Promise<Release | undefined> {
    if (this.isFull) return undefined;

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
        if (this.#line.size > 0) this.#serve();
        else this.onFree();
      })
    );
  }

  /** Runs that wait here go before those in the queue: they have begun, and somebody has just answered them. */
  #serve(): void {
    this.#serving ??= repeat(LOOK_INTERVAL, async () => {
      const atLimit = new Set<string>();
      const lengthBefore = this.#line.size;

      for (const waiter of this.#line) {
        if (this.isFull) return;
        if (atLimit.has(waiter.command)) continue;

        if (!(await waiter.acquire())) atLimit.add(waiter.command);
        else if (this.#line.delete(waiter)) waiter.wake();
      }

      if (lengthBefore > 0) this.onFree();
    });
    this.#serving.nudge();
  }
}
