import { steadyNow } from '../../base/clock.ts';
import { defer } from '../../base/deferred.ts';

/** How long a replay may stand still before it counts as having gone as far as it will. */
const QUIET_TIME = 300;

/**
 * Hands recorded results out in the order in which they happened. Branches that ran side by side then go on in the
 * same order as before, and so meet the same places in the journal.
 */
export class Replay {
  /** Set once the step's code has not repeated a change, so that the replay does not wait for each of a stream's. */
  hasWaitedInVain = false;

  readonly #caughtUp = defer();
  readonly #waiting: { order: number; release(): void }[] = [];
  /** The keys of the effects whose replay waits for other branches. */
  readonly #blocked = new Set<string>();
  #progress = 0;
  #lastTurns = 0;
  #isReleasing = false;
  #extension: Promise<unknown> | undefined;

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

  get isUnderWay(): boolean {
    return this.#waiting.length > 0 || this.#extension !== undefined;
  }

  get isBlocked(): boolean {
    return this.#blocked.size > 0;
  }

  /** Notes that some branch has moved on, as when an effect ends. */
  noteProgress(): void {
    this.#progress++;
  }

  /** Resolves once no branch has a recorded result to get. */
  lastTurn(): Promise<void> {
    return this.turnOf(Number.MAX_SAFE_INTEGER / 2 + this.#lastTurns++);
  }

  /** Resolves when it is the turn of the result at that place in the journal. */
  turnOf(order: number): Promise<void> {
    return new Promise((release) => {
      this.#waiting.push({ order, release });
      if (!this.#isReleasing) void this.#releaseAll();
    });
  }

  /** Keeps the next result back until the one whose turn it is has been read, which may take a prompt's own code a while. */
  extendTurn<Result>(reading: Promise<Result>): Promise<Result> {
    const finish = (): void => {
      if (this.#extension === extension) this.#extension = undefined;
    };
    const extension: Promise<void> = reading.then(finish, finish);
    this.#extension = extension;

    return reading;
  }

  /** Resolves to true once `isDone`, or to false when no branch has moved for a moment and nothing `isBusy`. */
  async settle(isDone: () => boolean, isBusy = (): boolean => false, quietTime = QUIET_TIME): Promise<boolean> {
    let movedAt = steadyNow();
    let seen = -1;

    for (;;) {
      const isQuiet = steadyNow() - movedAt >= quietTime;
      if ((seen !== this.#progress || isQuiet) && isDone()) return true;
      if (isQuiet && !isBusy()) return false;

      if (seen !== this.#progress || isQuiet) movedAt = steadyNow();
      seen = this.#progress;
      await new Promise((resolve) => setTimeout(resolve, 5));
    }
  }

  /** As `settle`, for the replay of an effect. It also waits for the effects under way, unless they wait for such a replay. */
  async waitForOthers(key: string, isDone: () => boolean, underWay: Iterable<{ key: string }>): Promise<boolean> {
    const isFree = (effect: { key: string }): boolean =>
      ![...this.#blocked].some((each) => each.startsWith(`${effect.key}/`));
    if (isDone()) return true;

    this.#blocked.add(key);

    try {
      return await this.settle(isDone, () => [...underWay].some(isFree));
    } finally {
      this.#blocked.delete(key);
      this.noteProgress();
    }
  }

  async #releaseAll(): Promise<void> {
    this.#isReleasing = true;

    do {
      // The branch that was released last gets to reach its next recorded point, which may be the earliest.
      await new Promise(setImmediate);
      while (this.#extension) await this.#extension.then(() => new Promise(setImmediate));
      this.#waiting.sort((first, second) => second.order - first.order);
      this.#progress++;
      this.#waiting.pop()?.release();
    } while (this.#waiting.length > 0);

    this.#isReleasing = false;
  }
}
