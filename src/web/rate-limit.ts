import { steadyNow } from '../base/clock.ts';

const WINDOW = 60_000;
/** Strangers choose the keys, so the oldest are forgotten past this many. */
const MAX_KEYS = 10_000;

/** Counts requests by key, for a minute from the first. It is kept in memory, so that a refusal costs no query. */
export class RateLimit {
  readonly #limit: number;
  readonly #windows = new Map<string, { count: number; endsAt: number }>();

  constructor(perMinute: number) {
    this.#limit = perMinute;
  }

  isExhausted(key: string): boolean {
    const window = this.#windows.get(key);

    return window !== undefined && window.count >= this.#limit && window.endsAt > steadyNow();
  }

  count(key: string): void {
    const window = this.#windows.get(key);
    if (window && window.endsAt > steadyNow()) {
      window.count++;
      return;
    }

    this.#windows.delete(key);
    this.#windows.set(key, { count: 1, endsAt: steadyNow() + WINDOW });
    if (this.#windows.size > MAX_KEYS) this.#windows.delete(this.#windows.keys().next().value ?? '');
  }
}
