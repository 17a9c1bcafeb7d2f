import { outsideRun } from '../../../base/context.ts';
import { defer } from '../../../base/deferred.ts';
import { LONGEST_TIMER } from '../../../base/duration.ts';
import { type Wait, waitsOf } from '../../model/wait.ts';
import type { ExecutionContext } from '../context.ts';
import type { OpenWait } from './wait-set.ts';

/** A wait that ends at a time. */
export class TimerWait implements OpenWait {
  readonly kind = 'timer';
  readonly id: string;
  isOpen = true;

  readonly #closed = defer();
  readonly #timer: NodeJS.Timeout;

  constructor({ id, until }: Wait & { kind: 'timer' }) {
    const delay = Math.min(Math.max(Date.parse(until) - Date.now(), 0), LONGEST_TIMER);

    this.id = id;
    this.#timer = outsideRun(() => setTimeout(() => this.withdraw(), delay));
  }

  /** Resolves also if it is withdrawn, so check for a stop afterwards. */
  get closed(): Promise<void> {
    return this.#closed.promise;
  }

  withdraw(): boolean {
    const wasOpen = this.isOpen;
    this.isOpen = false;
    clearTimeout(this.#timer);
    this.#closed.resolve();

    return wasOpen;
  }
}

/** Holds a queued run back until it is due, as after a retry's delay, and has a permit. Any other run goes on at once. */
export async function waitInQueue({ recorder, waits, replay, cancellation, permit }: ExecutionContext): Promise<void> {
  const stored = waitsOf(recorder.row).find((wait) => wait.kind === 'timer');
  if (!stored) return;

  replay.markCaughtUp();
  await cancellation.throwIfStopped();
  const timer = new TimerWait(stored);
  await waits.hold(timer, () => timer.closed);

  await cancellation.throwIfStopped();
  await Promise.race([permit?.take(), cancellation.halted]);
  await cancellation.throwIfStopped();

  recorder.work();
  await recorder.commit();
}
