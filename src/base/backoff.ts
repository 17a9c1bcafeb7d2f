export interface BackoffPolicy {
  /** Milliseconds to wait after the first failure, the second, and so on. Past the end, the last one keeps doubling. */
  delays: readonly [number, ...number[]];
  longest?: number;
  /** Up to this share is added at random, or taken off if negative, so that what failed together is not retried together. */
  jitter: number;
}

/** Milliseconds until the next attempt, after one or more `failures` in a row. */
export function backoff(failures: number, { delays, longest = Infinity, jitter }: BackoffPolicy): number {
  const listed = Math.min(failures, delays.length);
  const delay = Math.min((delays[listed - 1] ?? delays[0]) * 2 ** (failures - listed), longest);

  return Math.round(Math.min(delay * (1 + Math.random() * jitter), longest));
}
