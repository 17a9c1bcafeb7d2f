// Days of the calendar, as `YYYY-MM-DD`, and the moments at which they begin.

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
/** Every zone is a multiple of this away from UTC. */
const QUARTER = HOUR / 4;

/** The calendar of one time zone. */
export class Calendar {
  readonly #format: Intl.DateTimeFormat;

  /** Without a zone, it is this machine's. An unknown one throws. */
  constructor(timeZone?: string) {
    this.#format = new Intl.DateTimeFormat('en', { timeZone, year: 'numeric', month: '2-digit', day: '2-digit' });
  }

  dayOf(time: number): string {
    const parts = Object.fromEntries(this.#format.formatToParts(time).map(({ type, value }) => [type, value]));

    return `${parts.year}-${parts.month}-${parts.day}`;
  }

  /** Found by bisection, because a change of the clocks may skip midnight. */
  startOf(day: string): string {
    let before = Date.parse(day) - 15 * HOUR;
    let within = Date.parse(day) + 13 * HOUR;

    while (within - before > QUARTER) {
      const middle = before + Math.floor((within - before) / QUARTER / 2) * QUARTER;
      if (this.dayOf(middle) < day) before = middle;
      else within = middle;
    }

    return new Date(within).toISOString();
  }
}

export function addDays(day: string, count: number): string {
  return new Date(Date.parse(day) + count * DAY).toISOString().slice(0, 10);
}

/** Whether text names a day that exists, in the years 1000 to 8999. */
export function isDay(text: string): boolean {
  return /^[1-8]\d{3}-\d\d-\d\d$/.test(text) && !Number.isNaN(Date.parse(text)) && addDays(text, 0) === text;
}
