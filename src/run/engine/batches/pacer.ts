import type { Clock } from '../../../base/clock.ts';
import { outsideRun } from '../../../base/context.ts';
import type { BatchStore } from './memory-batch.ts';

/** A timer or a commit may be this many milliseconds late, and the starts that were due meanwhile are made up for. */
const SLACK = 20;
/** A restart takes about this many milliseconds anyway. */
const LONGEST_UNSTORED = 1000;

/** Spaces the starts of a batch's items evenly. */
export class Pacer {
  readonly #interval: number;
  readonly #clock: Clock;
  readonly #onDue: () => void;
  readonly #store: Pick<BatchStore, 'pacedUntil' | 'pace'>;
  #nextAt: number;
  #cancel: (() => void) | undefined;

  /** `onDue` is called when a start that was refused may go ahead. */
  constructor(interval: number, clock: Clock, onDue: () => void, store: Pick<BatchStore, 'pacedUntil' | 'pace'>) {
    this.#store = store;
    this.#nextAt = store.pacedUntil;
    this.#interval = interval;
    this.#clock = clock;
    this.#onDue = onDue;
  }

  tryTake(): boolean {
    if (this.#interval === 0) return true;

    const now = this.#clock.now();
    if (now >= this.#nextAt) {
      const isOnTime = now - this.#nextAt <= SLACK && this.#interval < SLACK;
      this.#nextAt = (isOnTime ? this.#nextAt : now) + this.#interval;
      if (this.#interval > LONGEST_UNSTORED) this.#store.pace(this.#nextAt);
      return true;
    }

    this.stop();
    this.#cancel = outsideRun(() => this.#clock.at(Math.ceil(this.#nextAt), this.#onDue));
    return false;
  }

  stop(): void {
    this.#cancel?.();
  }
}
