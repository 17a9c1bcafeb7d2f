import { messageOf } from '../base/errors.ts';
import { repeat } from '../base/repeat.ts';
import type { Runs } from '../run/index.ts';
import { prune } from './prune.ts';

const INTERVAL = { shortest: 1000, longest: 3_600_000 };

/** Prunes now, and then every hour, or sooner for a shorter retention. Returns a function that stops it. */
export function enforceRetention(runs: Runs, olderThan: number, warn: (message: string) => void): () => Promise<void> {
  const stop = new AbortController();
  const interval = Math.min(INTERVAL.longest, Math.max(INTERVAL.shortest, olderThan));
  const pruning = repeat(interval, async () => {
    await prune(runs, { olderThan, signal: stop.signal }).catch((error: unknown) =>
      warn(`Old runs could not be deleted. ${messageOf(error)}`),
    );
  });
  pruning.nudge();

  return () => {
    stop.abort();
    return pruning.stop();
  };
}
