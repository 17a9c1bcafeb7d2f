import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../base/errors.ts';
import type { Runs } from '../run/index.ts';
import { prune } from './prune.ts';

const INTERVAL = { shortest: 1000, longest: 3_600_000 };

/** Prunes now, and then every hour, or sooner for a shorter retention. Returns a function that stops it. */
export function enforceRetention(runs: Runs, olderThan: number, warn: (message: string) => void): () => Promise<void> {
  const stop = new AbortController();
  const { signal } = stop;
  const interval = Math.min(INTERVAL.longest, Math.max(INTERVAL.shortest, olderThan));

  async function keepPruning(): Promise<void> {
    while (!signal.aborted) {
      await prune(runs, { olderThan, signal }).catch((error: unknown) =>
        warn(`Old runs could not be deleted. ${messageOf(error)}`),
      );
      await sleep(interval, undefined, { signal, ref: false }).catch(() => {});
    }
  }

  const pruning = keepPruning();
  return () => {
    stop.abort();
    return pruning;
  };
}
