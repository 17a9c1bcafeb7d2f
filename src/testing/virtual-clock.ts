import type { Clock } from '../base/clock.ts';
import type { Wait } from '../run/model/record.ts';

export interface Timer {
  time: number;
  /** Left out for the rate and the retry delays of `each()`. */
  wait: Pick<Wait, 'id' | 'kind' | 'name' | 'label'> | undefined;
  /** From when it was first set, which may have been before a restart. */
  duration: number;
  callback(): void;
}

/** A sleep that a run has begun. */
export interface TestSleep {
  name: string;
  label: string;
  /** In milliseconds. */
  duration: number;
}

/** A clock that starts at the real time, and stands still until the test kit moves it. */
export class VirtualClock implements Clock {
  /** Called when a timer is set. */
  onTimer: (() => void) | undefined;

  readonly #timers = new Set<Timer>();
  readonly #sleeps = new Map<string, TestSleep>();
  #now = Date.now();

  get sleeps(): TestSleep[] {
    return [...this.#sleeps.values()];
  }

  /** Earliest first. */
  get timers(): Timer[] {
    return [...this.#timers].sort((first, second) => first.time - second.time);
  }

  now(): number {
    return this.#now;
  }

  at(time: number, callback: () => void, wait?: Timer['wait']): () => void {
    // A replay sets the timer of its sleep again.
    const key = `${wait?.id} ${time}`;
    const duration = this.#sleeps.get(key)?.duration ?? Math.max(0, time - this.#now);
    if (wait?.kind === 'timer') this.#sleeps.set(key, { name: wait.name, label: wait.label, duration });

    const timer = { time, wait, duration, callback };
    this.#timers.add(timer);
    this.onTimer?.();

    return () => void this.#timers.delete(timer);
  }

  /** Moves on to a timer's time, and fires it. */
  fire(timer: Timer): void {
    this.#now = Math.max(this.#now, timer.time);
    if (this.#timers.delete(timer)) timer.callback();
  }
}
