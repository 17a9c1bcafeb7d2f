import { outsideRun } from './context.ts';

export interface Repetition {
  /** Begins a round now, or as soon as the one under way is over. */
  nudge(): void;
  /** Waits for the round under way. */
  stop(): Promise<void>;
}

/**
 * Does background work again and again, one round at a time, without keeping the process alive.
 * A round that fails is left to the next.
 */
export function repeat(interval: number, work: () => Promise<void>): Repetition {
  let round: Promise<void> | undefined;
  let isNudged = false;
  let isStopped = false;

  function begin(): void {
    if (round || isStopped) return;

    isNudged = false;
    round = outsideRun(work).then(finish, finish);
  }

  function finish(): void {
    round = undefined;
    // Yield first, so that rounds which nudge each other cannot starve requests and timers.
    if (isNudged) setImmediate(begin);
  }

  const timer = outsideRun(() => setInterval(begin, interval).unref());

  return {
    nudge(): void {
      isNudged = true;
      begin();
    },
    async stop(): Promise<void> {
      isStopped = true;
      clearInterval(timer);
      await round;
    },
  };
}
