import { shellWord } from '../../base/wording.ts';
import { type ActivityEvent, startedActivity } from '../../output/events.ts';
import type { FrontEnd } from '../../prompt/question.ts';
import type { Wait } from '../model/record.ts';

/** A batch may have a thousand items that wait, and its bar speaks for them. */
const MOST_SHOWN = 5;

/** Shows what a followed run waits for, besides its prompts. Only its holder's front end gets that as output. */
export class FollowedWaits {
  readonly #frontEnd: FrontEnd;
  readonly #runId: string;
  readonly #shown = new Map<string, { activity: ActivityEvent; since: number }>();

  constructor(frontEnd: FrontEnd, runId: string) {
    this.#frontEnd = frontEnd;
    this.#runId = runId;
  }

  /** Starts a spinner for each wait that is new, and ends those of the waits that are over. */
  show(waits: readonly Wait[]): void {
    const open = waits.filter(({ kind }) => kind !== 'prompt');
    for (const id of this.#shown.keys()) if (!open.some((wait) => wait.id === id)) this.#end(id, 'done');

    for (const wait of open) {
      if (this.#shown.has(wait.id) || this.#shown.size >= MOST_SHOWN) continue;

      const activity = this.#activityFor(wait);
      this.#shown.set(wait.id, { activity, since: Date.now() });
      this.#frontEnd.emit(activity);
    }
  }

  abandon(): void {
    for (const id of this.#shown.keys()) this.#end(id, 'failed');
  }

  #end(id: string, state: 'done' | 'failed'): void {
    const shown = this.#shown.get(id);
    this.#shown.delete(id);
    if (shown) this.#frontEnd.emit({ ...shown.activity, state, remaining: null, elapsed: Date.now() - shown.since });
  }

  #activityFor({ id, kind, name, label, until, expires }: Wait): ActivityEvent {
    const remaining = until && !expires ? Math.max(0, Date.parse(until) - Date.now()) : null;
    const hints: Partial<Record<Wait['kind'], string>> = {
      callback: `Waiting for its callback, or: runs:signal ${this.#runId} ${shellWord(name)} '<json>'`,
      children: `Waiting for the run ${id}`,
      batch: `Paused until: runs:items ${this.#runId} ${shellWord(name)} --resume`,
    };

    return { ...startedActivity(`wait ${id}`, 'spinner'), label, hint: hints[kind] ?? '', remaining };
  }
}
