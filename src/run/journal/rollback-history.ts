import { type EffectiveEntry, type FreshStart, liesIn, ROLLBACK, stepOf } from './entries.ts';

/** The state at the start of a step: a whole one, and then the edits of each later step. */
export interface StepStart {
  step: string;
  states: string[];
  folder?: string | undefined;
}

/** What a journal says for a rollback, and for the retry that follows one. */
export class RollbackHistory {
  /** Each start of a step of the run's own command, oldest first. */
  readonly trail: StepStart[] = [];
  /** The state with which the run has stopped, unless it has worked since. */
  stopped: { state: string; folder?: string | undefined } | undefined;
  /** Set from the end of a rollback until a retry enters the step that it has returned to. */
  rewound: { skipped: string[]; afresh?: FreshStart | undefined } | undefined;
  readonly #rounds = new Map<string, string>();

  /** What the idempotency key of an operation gains once its step has been taken back. */
  roundOf(key: string): string {
    return (this.#rounds.size > 0 && this.#rounds.get(stepOf(key))) || '';
  }

  apply(entry: EffectiveEntry): void {
    const isWork =
      (entry.type === 'position' && !entry.frame) || (entry.type === 'begun' && !liesIn(entry.key, ROLLBACK));

    if (isWork || (entry.type === 'retry' && !entry.isOfRollback)) this.stopped = undefined;
    if (entry.type === 'stopped') this.stopped = entry;
    if (entry.type === 'reentered') this.rewound = undefined;
    if (entry.type !== 'rolledBack') return;

    if (entry.steps.length > 0) this.rewound = entry;
    // The undo methods, which lie in no step, need new keys too.
    for (const step of ['', ...entry.steps]) this.#rounds.set(step, entry.id);
  }
}
