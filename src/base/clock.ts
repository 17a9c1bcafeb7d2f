/** Milliseconds on a clock that never jumps. The first use of `performance` would load a dozen of Node's files. */
export function steadyNow(): number {
  return process.uptime() * 1000;
}

/** The last result. A commit formats the same time several times, and formatting is slow. */
let latest = { time: Number.NaN, text: '' };

/** A time in milliseconds as ISO 8601 text, in UTC. */
export function isoTime(time: number): string {
  if (time !== latest.time) latest = { time, text: new Date(time).toISOString() };

  return latest.text;
}

/** The moment that lies some milliseconds ahead, as ISO 8601 text. */
export function timeIn(milliseconds: number): string {
  return isoTime(Date.now() + milliseconds);
}

/** The time as sleeps, callbacks and batches see it. Tests replace it. */
export interface Clock {
  now(): number;
  /** Calls back at a time, and not before it. Returns a function that cancels that. `wait` is the one that ends then. */
  at(time: number, callback: () => void, wait?: Record<'id' | 'kind' | 'name' | 'label', string>): () => void;
}

/** A time in ISO 8601 as people read it, such as `2030-01-31 09:00:00 UTC`. */
export function formatTime(time: string | null): string {
  return `${time?.slice(0, 19).replace('T', ' ')} UTC`;
}
