import { outsideRun } from '../base/context.ts';

interface Waiting<Item, Result> {
  item: Item;
  resolve(result: Result | Promise<Result>): void;
}

/** Group commit: collects the writes of one event-loop turn, so that concurrent runs share one flush to disk. */
export class Batcher<Item, Result> {
  readonly #store: (items: Item[]) => Promise<Result>[];
  #waiting: Waiting<Item, Result>[] = [];

  /** `store` returns a promise for each item, in order. It must not throw. */
  constructor(store: (items: Item[]) => Promise<Result>[]) {
    this.#store = store;
  }

  add(item: Item): Promise<Result> {
    if (this.#waiting.length === 0) outsideRun(() => setImmediate(() => this.flush()));

    return new Promise((resolve) => this.#waiting.push({ item, resolve }));
  }

  /** Stores what has been gathered, without waiting for the turn to end. */
  flush(): void {
    const waiting = this.#waiting;
    if (waiting.length === 0) return;

    this.#waiting = [];
    const outcomes = this.#store(waiting.map(({ item }) => item));
    for (const [index, outcome] of outcomes.entries()) waiting[index]?.resolve(outcome);
  }
}
