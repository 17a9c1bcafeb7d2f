import { steadyNow } from '../../base/clock.ts';
import { outsideRun } from '../../base/context.ts';
import type { ActivityEvent } from '../../output/events.ts';

/** The least time between two stored states of one activity. It grows with the activity's age, up to the longest. */
const SHORTEST_GAP = 400;
const LONGEST_GAP = 5000;
const SHARE_OF_AGE = 0.02;

interface Tracked {
  storedAt: number;
  latest?: ActivityEvent;
  timer?: NodeJS.Timeout | undefined;
}

/** Throttles the stored updates of a spinner, bar or task. Its first and its last state are always stored. */
export class ActivityThrottle {
  readonly #store: (event: ActivityEvent) => void;
  readonly #tracked = new Map<string, Tracked>();

  constructor(store: (event: ActivityEvent) => void) {
    this.#store = store;
  }

  add(event: ActivityEvent): void {
    const tracked = this.#tracked.get(event.id);
    const gap = Math.min(LONGEST_GAP, Math.max(SHORTEST_GAP, event.elapsed * SHARE_OF_AGE));
    const wait = tracked && event.state === 'active' ? tracked.storedAt + gap - steadyNow() : 0;
    if (!tracked || wait <= 0) {
      this.#pass(event);
      return;
    }

    tracked.latest = event;
    tracked.timer ??= outsideRun(() => setTimeout(() => this.#pass(tracked.latest ?? event), wait).unref());
  }

  #pass(event: ActivityEvent): void {
    clearTimeout(this.#tracked.get(event.id)?.timer);

    if (event.state === 'done' || event.state === 'failed') this.#tracked.delete(event.id);
    else this.#tracked.set(event.id, { storedAt: steadyNow() });

    this.#store(event);
  }
}
