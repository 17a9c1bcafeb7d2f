const UNITS = { d: 86_400_000, h: 3_600_000, m: 60_000, s: 1000, ms: 1 };

/** Milliseconds, or a number with a unit: `500ms`, `30s`, `5m`, `2h`, `7d`. */
export type Duration = number | `${number}${keyof typeof UNITS}`;

export const DURATION_ADVICE = "Use milliseconds, or text such as '30s', '5m', '2h' or '7d'.";

/** The longest delay that `setTimeout` takes, about 24 days. */
export const LONGEST_TIMER = 2 ** 31 - 1;

// A hundred years: anything longer would pass the end of what a date can hold.
const LONGEST_DURATION = 36_500 * UNITS.d;

/** A duration in milliseconds, or undefined if it is not a positive duration. */
export function millisecondsOf(duration: unknown): number | undefined {
  const [, amount, unit] = /^(\d+(?:\.\d+)?)(ms|s|m|h|d)$/.exec(String(duration)) ?? [];
  const milliseconds = typeof duration === 'number' ? duration : Number(amount) * UNITS[unit as keyof typeof UNITS];

  return milliseconds > 0 ? Math.ceil(Math.min(milliseconds, LONGEST_DURATION)) : undefined;
}

/** Milliseconds in the largest unit that fits, such as `1.5s`. */
export function formatDuration(milliseconds: number): string {
  const [unit, size] = Object.entries(UNITS).find(([, length]) => milliseconds >= length) ?? ['ms', 1];

  return `${Number((milliseconds / size).toFixed(1))}${unit}`;
}
