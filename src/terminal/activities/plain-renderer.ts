import { singleLine } from '../../base/escapes.ts';
import { formatSteps, formatTimeSpan, isCountdown } from '../../output/amounts.ts';
import type { ActivityEvent } from '../../output/events.ts';
import { plainText } from '../../output/plain.ts';
import type { Printer } from '../display/printer.ts';

const REPORT_INTERVAL = 10_000;
/** Reports grow further apart, so that a day's work takes about 80 lines. */
const SHARE_OF_AGE = 0.1;

/** Activities as lines of a log: one at the start, one at the end, and a sign of life now and then. */
export class PlainRenderer {
  readonly #printer: Printer;
  /** Each activity's `elapsed` when its last line was printed. */
  readonly #reported = new Map<string, number>();

  constructor(printer: Printer) {
    this.#printer = printer;
  }

  update(activity: ActivityEvent): void {
    const { id, state, elapsed } = activity;
    const reportedAt = this.#reported.get(id) ?? 0;
    const interval = Math.max(REPORT_INTERVAL, reportedAt * SHARE_OF_AGE);
    if (state === 'active' && (isCountdown(activity) || elapsed - reportedAt < interval)) return;

    if (state === 'active') this.#reported.set(id, elapsed);
    else this.#reported.delete(id);

    const text = state === 'active' ? report(activity) : plainText(activity);
    this.#printer.writer.printLines(this.#printer.paint([{ text }]));
  }

  suspendDuring(asking: () => Promise<void>): Promise<void> {
    return asking();
  }
}

function report(activity: ActivityEvent): string {
  const { look, label, hint, log, elapsed, remaining } = activity;
  const notes = [
    ...(look === 'progress' ? [formatSteps(activity), hint] : [log.at(-1) ?? hint]),
    remaining === null ? `${formatTimeSpan(elapsed)} so far` : `${formatTimeSpan(remaining)} left`,
  ];

  return `${singleLine(`${label}: ${notes.filter(Boolean).join(', ')}`)}\n`;
}
