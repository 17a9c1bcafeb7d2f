import { steadyNow } from '../../base/clock.ts';
import { outsideRun } from '../../base/context.ts';
import { isCountdown } from '../../output/amounts.ts';
import type { ActivityEvent } from '../../output/events.ts';
import type { Size } from '../display/capabilities.ts';
import { type Frame, LiveRegion } from '../display/live-region.ts';
import type { Printer } from '../display/printer.ts';
import { SPIN_INTERVAL, type Symbols, symbolsFor } from '../display/symbols.ts';
import { viewActivities, viewEnded } from './view.ts';

/**
 * Draws activities in place at the bottom of the screen. It neither hides the cursor nor changes a terminal mode:
 * restoring those would need a signal listener, and with one, Ctrl-C no longer stops a synchronous loop.
 */
export class LiveRenderer {
  readonly #printer: Printer;
  readonly #symbols: Symbols;
  readonly #region: LiveRegion;
  readonly #active = new Map<string, { activity: ActivityEvent; since: number }>();
  #isSuspended = false;
  /** Set while the region is open. */
  #ticker: NodeJS.Timeout | undefined;

  constructor(printer: Printer) {
    this.#printer = printer;
    this.#symbols = symbolsFor(printer.unicode);
    this.#region = new LiveRegion(printer, (size) => this.#view(size), { isBackground: true });
  }

  update(activity: ActivityEvent): void {
    if (activity.state === 'done' || activity.state === 'failed') {
      this.#end(activity);
      return;
    }

    if (this.#active.size === 0) process.on('exit', this.#abandon);
    this.#active.set(activity.id, { activity, since: steadyNow() });
    if (this.#ticker) this.#region.drawNow();
    else this.#open();
  }

  async suspendDuring(asking: () => Promise<void>): Promise<void> {
    this.#isSuspended = true;
    this.#close();

    try {
      await asking();
    } finally {
      this.#isSuspended = false;
      this.#open();
    }
  }

  #end(activity: ActivityEvent): void {
    const printer = this.#printer;
    this.#active.delete(activity.id);
    if (this.#active.size === 0) {
      process.off('exit', this.#abandon);
      this.#close();
    }

    printer.writer.printLines(printer.paintLines(viewEnded(activity, printer.size, this.#symbols)));
  }

  /** On exit, marks the unfinished activities as failed, so that no frozen spinner stays on the screen. */
  readonly #abandon = (): void => {
    for (const activity of this.#current()) this.#end({ ...activity, state: 'failed' });
  };

  #open(): void {
    if (this.#isSuspended || this.#active.size === 0) return;

    this.#ticker = outsideRun(() => setInterval(() => this.#region.drawNow(), SPIN_INTERVAL).unref());
    this.#region.open();
  }

  #close(): void {
    if (!this.#ticker) return;

    clearInterval(this.#ticker);
    this.#ticker = undefined;
    this.#region.close();
  }

  /** The active activities, with `elapsed` and a countdown advanced to now. */
  #current(): ActivityEvent[] {
    const now = steadyNow();

    return [...this.#active.values()].map(({ activity, since }) => ({
      ...activity,
      elapsed: activity.elapsed + now - since,
      remaining: isCountdown(activity) ? Math.max(0, activity.remaining - (now - since)) : activity.remaining,
    }));
  }

  #view(size: Size): Frame {
    const lines = viewActivities(this.#current(), size, this.#symbols);

    return { lines: [...lines, []], caret: { row: lines.length, column: 0 } };
  }
}
