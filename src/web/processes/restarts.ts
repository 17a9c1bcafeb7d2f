import { backoff } from '../../base/backoff.ts';
import { steadyNow } from '../../base/clock.ts';

const POLICY = { delays: [100, 500], longest: 8000, jitter: 0 } as const;
/** A child that has been ready for this many milliseconds did not die of what killed the one before. */
const STABLE_AFTER = 10_000;

/** Spaces out the replacements of a child that keeps dying. */
export class Restarts {
  #deaths = 0;
  #readyAt = Infinity;

  noteReady(): void {
    this.#readyAt = steadyNow();
  }

  /** Returns the milliseconds to wait before the next child is started. */
  noteDeath(): number {
    this.#deaths = steadyNow() - this.#readyAt >= STABLE_AFTER ? 1 : this.#deaths + 1;
    this.#readyAt = Infinity;

    return backoff(this.#deaths, POLICY);
  }
}

/** The sentence that follows the news of a death. */
export function describeRestart(delay: number): string {
  return delay < 1000 ? 'Another takes its place.' : `Another takes its place in ${delay / 1000} s.`;
}
