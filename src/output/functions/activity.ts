import { steadyNow } from '../../base/clock.ts';
import { type Channel, currentChannel } from '../channel.ts';
import { type ActivityEvent, startedActivity } from '../events.ts';

type Changes = Partial<Pick<ActivityEvent, 'label' | 'hint' | 'done' | 'total' | 'log'>>;

/** Updates are throttled to one event in this many milliseconds. */
const INTERVAL = 80;
/** A rate is estimated after this many milliseconds of work, from about the last `PACE_WINDOW`. */
const LEAST_TO_ESTIMATE = 500;
const PACE_WINDOW = 30_000;

export class Activity {
  readonly #channel: Channel | undefined = currentChannel();
  readonly #event: ActivityEvent;
  #startedAt: number | undefined;
  #sentAt = 0;
  #timer: NodeJS.Timeout | undefined;
  #isOver = false;
  #stop: { reason: unknown } | undefined;
  /** The progress at two earlier moments. The rate is measured from the older one. */
  #marks = [{ elapsed: 0, done: 0 }];

  constructor(look: ActivityEvent['look'], first: Changes) {
    const id = Math.random().toString(36).slice(2, 12);
    this.#event = { ...startedActivity(id, look), ...first };
  }

  get done(): number {
    return this.#event.done;
  }

  start(): void {
    if (this.#startedAt !== undefined) return;

    this.#startedAt = steadyNow();
    this.#send('started');
  }

  update(changes: Changes): void {
    if (this.#isOver) return;

    Object.assign(this.#event, changes);
    this.start();

    // Check the clock as well as setting a timer: in a loop that never yields, no timer fires.
    const wait = this.#sentAt + INTERVAL - steadyNow();
    if (wait <= 0) this.#send('active');
    else this.#timer ??= setTimeout(() => this.#send('active'), wait).unref();
  }

  end(state: 'done' | 'failed'): void {
    if (this.#isOver) return;

    this.start();
    this.#isOver = true;
    this.#send(state);
  }

  /** Throws if the run has been stopped, so that a loop over steps ends with it. */
  assertRunning(): void {
    this.#channel?.assertRunning?.();
    if (this.#stop) throw this.#stop.reason;
  }

  /** Shows the activity while `work` runs. If the run is stopped, it rejects without waiting for `work`. */
  async during<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    let forget: (() => void) | undefined;

    try {
      this.start();
      const stopped = new Promise<never>((_, reject) => {
        forget = this.#channel?.onStop?.((reason) => {
          this.#stop = { reason };
          reject(reason);
        });
      });
      const result = await Promise.race([work(), stopped]);
      this.end('done');

      return result;
    } finally {
      forget?.();
      this.end('failed');
    }
  }

  #send(state: ActivityEvent['state']): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#sentAt = steadyNow();

    const elapsed = Math.round(this.#sentAt - (this.#startedAt ?? this.#sentAt));
    const { done, total, log } = this.#event;
    const rate = this.#paceAt(elapsed, done);
    const remaining =
      rate !== null && total !== null && done < total && state === 'active'
        ? Math.round((1000 * (total - done)) / rate)
        : null;

    this.#channel?.emit({ ...this.#event, log: [...log], state, elapsed, rate, remaining });
  }

  #paceAt(elapsed: number, done: number): number | null {
    const newest = this.#marks.at(-1);
    if (newest && elapsed - newest.elapsed > PACE_WINDOW && done > newest.done)
      this.#marks = [newest, { elapsed, done }];

    const [from = { elapsed: 0, done: 0 }] = this.#marks;
    return elapsed >= LEAST_TO_ESTIMATE && done > from.done
      ? (1000 * (done - from.done)) / (elapsed - from.elapsed)
      : null;
  }
}
