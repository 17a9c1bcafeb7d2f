import { outsideRun } from '../../base/context.ts';
import type { Signals } from '../model/queue.ts';

/** Lets code wait for a change to a topic: a run's id, a worker's inbox or a reply. */
export class Changes {
  /** How many milliseconds a change that another process made may go unnoticed. */
  readonly interval: number;

  readonly #signals: Signals | undefined;
  readonly #waiters = new Map<string, Set<() => void>>();
  #isListening = false;

  constructor(signals: Signals | undefined) {
    this.#signals = signals;
    this.interval = signals ? 1000 : 150;
  }

  /** Tells this process, and the others if the store can. */
  notify(topic: string, { canWait = false } = {}): void {
    this.#wake(topic);
    this.#signals?.send(topic, canWait);
  }

  /** Calls `listener` for every notification, until the returned function is called. */
  on(topic: string, listener: () => void): () => void {
    if (!this.#isListening) outsideRun(() => this.#signals?.listen((heard) => this.#wake(heard)));
    this.#isListening = true;

    const waiters = this.#waiters.get(topic) ?? new Set();
    this.#waiters.set(topic, waiters.add(listener));

    return () => {
      if (waiters.delete(listener) && waiters.size === 0) this.#waiters.delete(topic);
    };
  }

  /** Resolves when there may have been a change. Call it before reading, so that none falls between. */
  next(topic: string, interval = this.interval): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        stop();
        resolve();
      };
      const timer = setTimeout(wake, interval);
      const stop = this.on(topic, wake);
    });
  }

  /** Ends every wait, so that no timer keeps the process alive. */
  wakeAll(): void {
    for (const topic of this.#waiters.keys()) this.#wake(topic);
  }

  #wake(topic: string): void {
    for (const wake of [...(this.#waiters.get(topic) ?? [])]) wake();
  }
}
