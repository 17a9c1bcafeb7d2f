import type { Clock } from '../../../base/clock.ts';
import { outsideRun } from '../../../base/context.ts';

/** A timer or a commit may be this many milliseconds late, and the starts that were due meanwhile are made up for. */
const SLACK = 20;

/** Spaces the starts of a batch's items evenly. */
export class Pacer {
  readonly #interval: number;
  readonly #clock: Clock;
  readonly #onDue: () => void;
  #nextAt = -Infinity;
  #cancel: (() => void) | undefined;

  /** `onDue` is called when a start that was refused may go ahead. */
  constructor(interval: number, clock: Clock, onDue: () => void) {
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
