import { outsideRun } from '../../../base/context.ts';
import { defer } from '../../../base/deferred.ts';
import { realClock } from '../../../base/real-clock.ts';
import type { ExecutionContext } from '../context.ts';
import type { OpenWait } from './wait-set.ts';

/** The time until a queued run is due. */
class QueueWait implements OpenWait {
  readonly kind = 'timer';
  readonly id = 'due';
  isOpen = true;
  readonly #closed = defer();
  readonly #cancel: () => void;

  constructor(until: string) {
    this.#cancel = outsideRun(() => realClock.at(Date.parse(until), () => this.withdraw()));
  }

  /** Resolves also if it is withdrawn, so check for a stop afterwards. */
  get closed(): Promise<void> {
    return this.#closed.promise;
  }

  withdraw(): boolean {
    const wasOpen = this.isOpen;
    this.isOpen = false;
    this.#cancel();
    this.#closed.resolve();

    return wasOpen;
  }
}

/** Holds a queued run back until it is due, as after a retry's delay, and has a permit. Any other run goes on at once. */
export async function waitInQueue({ recorder, waits, replay, cancellation, permit }: ExecutionContext): Promise<void> {
  const { dueAt } = recorder.row;
  if (!dueAt) return;

  replay.markCaughtUp();
  await cancellation.throwIfStopped();
  const wait = new QueueWait(dueAt);
  await waits.hold(wait, () => wait.closed);
  await cancellation.throwIfStopped();
  await Promise.race([permit?.take(), cancellation.halted]);
  await cancellation.throwIfStopped();

  recorder.work();
  await recorder.commit();
}
