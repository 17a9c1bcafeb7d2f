import { singleLine } from '../../base/escapes.ts';
import { formatSteps, formatTimeSpan } from '../../output/amounts.ts';
import type { ActivityEvent } from '../../output/events.ts';
import { plainText } from '../../output/plain.ts';
import type { Printer } from '../display/printer.ts';

const REPORT_INTERVAL = 10_000;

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
    if (state === 'active' && elapsed - (this.#reported.get(id) ?? 0) < REPORT_INTERVAL) return;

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
    look === 'progress' ? formatSteps(activity) : (log.at(-1) ?? hint),
    remaining === null ? `${formatTimeSpan(elapsed)} so far` : `${formatTimeSpan(remaining)} left`,
  ];

  return `${singleLine(`${label}: ${notes.filter(Boolean).join(', ')}`)}\n`;
}
