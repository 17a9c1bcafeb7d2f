import { steadyNow } from '../../base/clock.ts';
import { defer } from '../../base/deferred.ts';

/** How long a replay may stand still before it counts as having gone as far as it will. */
const QUIET_TIME = 300;

/**
 * Hands recorded results out in the order in which they happened. Branches that ran side by side then go on in the
 * same order as before, and so meet the same places in the journal.
 */
export class Replay {
  readonly #caughtUp = defer();
  readonly #waiting: { order: number; release(): void }[] = [];
  #released = 0;

  /**
   * Resolves once the execution has reached something new: its steps are stored, or its replay is over.
   * Requests for the run wait for this, so each kind of wait calls `markCaughtUp()` once it is stored.
   */
  get caughtUp(): Promise<void> {
    return this.#caughtUp.promise;
  }

  markCaughtUp(): void {
    this.#caughtUp.resolve();
  }

  /** Resolves when it is the turn of the result at that place in the journal. */
  turnOf(order: number): Promise<void> {
    return new Promise((release) => {
      if (this.#waiting.push({ order, release }) === 1) void this.#releaseAll();
    });
  }

  /** Resolves once `isDone`, or when no branch has moved for a moment. */
  async settle(isDone: () => boolean): Promise<void> {
    let movedAt = steadyNow();

    while (!isDone() && steadyNow() - movedAt < QUIET_TIME) {
      const before = this.#released;
      await new Promise((resolve) => setTimeout(resolve, 5));
      if (this.#released !== before) movedAt = steadyNow();
    }
  }

  async #releaseAll(): Promise<void> {
    do {
      // The branch that was released last gets to reach its next recorded point, which may be the earliest.
      await new Promise(setImmediate);
      this.#waiting.sort((first, second) => second.order - first.order);
      this.#released++;
      this.#waiting.pop()?.release();
    } while (this.#waiting.length > 0);
  }
}
