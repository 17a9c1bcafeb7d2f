import { outsideRun } from '../base/context.ts';

interface Waiting<Item, Result> {
  item: Item;
  resolve(result: Result | Promise<Result>): void;
}

/** Gathers the writes of one turn of the event loop, so that runs which work side by side share a flush to disk. */
export class Batcher<Item, Result> {
  readonly #store: (items: Item[]) => Promise<Result>[];
  #waiting: Waiting<Item, Result>[] = [];

  /** `store` gives the outcome of each item, in their order. It must not throw. */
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
