import { steadyNow } from '../../../base/clock.ts';
import { outsideRun } from '../../../base/context.ts';
import { type ActivityEvent, startedActivity } from '../../../output/events.ts';
import type { Batch } from '../../model/record.ts';
import type { ScopeOwner } from '../replay-scope.ts';
import type { Counts } from './tally.ts';

/** In milliseconds: between two drawings, before the first estimate, and how far back an estimate looks. */
const GAP = 100;
const WARM_UP = 1000;
const WINDOW = 30_000;

/** A batch's bar, and its estimate of the rate and the time left. */
export class BatchProgress {
  readonly #owner: ScopeOwner;
  readonly #startedAt = steadyNow();
  /** How many items had ended by when, a second or more apart. */
  #samples = [{ at: this.#startedAt, ended: 0 }];
  #ended = 0;
  #event: ActivityEvent;
  #timer: NodeJS.Timeout | undefined;

  constructor(owner: ScopeOwner, { id }: Batch, label: string, counts: Counts) {
    this.#owner = owner;
    this.#event = { ...startedActivity(id, 'progress'), label };
    this.#note(counts, null, null);
    this.#show('started');
  }

  noteEnd(): void {
    this.#ended++;
  }

  /** Gives the estimate, and shows it soon. */
  update(counts: Counts, isPaused: boolean): Pick<Batch, 'rate' | 'remaining'> {
    const now = { at: steadyNow(), ended: this.#ended };
    if (isPaused) this.#samples = [now];
    if (now.at - (this.#samples.at(-1)?.at ?? 0) >= WARM_UP) this.#samples.push(now);
    while (this.#samples.length > 2 && now.at - (this.#samples[1]?.at ?? 0) > WINDOW) this.#samples.shift();

    const [first = now] = this.#samples;
    const isSound = now.at - first.at >= WARM_UP && now.ended > first.ended;
    const rate = isSound ? Number(((1000 * (now.ended - first.ended)) / (now.at - first.at)).toPrecision(3)) : null;
    const left = counts.total === null ? null : Math.max(counts.total - counts.done - counts.failed, 0);
    const remaining = rate && left !== null ? Math.round((1000 * left) / rate) : null;

    this.#note(counts, rate, remaining, isPaused);
    this.#timer ??= outsideRun(() => setTimeout(() => this.#show('active'), GAP).unref());

    return { rate, remaining };
  }

  end(counts: Counts, isWhole: boolean): void {
    this.#note(counts, this.#event.rate, null);
    this.#show(isWhole && counts.failed === 0 ? 'done' : 'failed');
  }

  #note({ total, done, failed }: Counts, rate: number | null, remaining: number | null, isPaused = false): void {
    const hint = [failed > 0 && `${failed} failed`, isPaused && 'paused'].filter(Boolean).join(', ');

    this.#event = { ...this.#event, total, done: done + failed, hint, rate, remaining };
  }

  #show(state: ActivityEvent['state']): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#owner.show({ ...this.#event, state, elapsed: steadyNow() - this.#startedAt });
  }
}
