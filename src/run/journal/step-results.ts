// A retry reuses what its step has done. That is wrong where a cleanup has taken the work back, or where the state's
// changes by work that is reused cannot be told from those by work that runs again. Such a step needs a fresh retry.

import { CLEANED_UP, MIXED_CHANGES } from '../model/distrust.ts';
import {
  type EffectiveEntry,
  kindOf,
  liesIn,
  type OperationKind,
  outerKeysOf,
  ROLLBACK,
  WAITS,
  WORK,
} from './entries.ts';

interface Begun {
  key: string;
  kind: OperationKind;
  outcome: 'open' | 'succeeded' | 'failed' | 'dropped';
  mayRepeat: boolean | undefined;
}

/** Follows the prompts and effects of a run's current step, from the journal and as they happen. */
export class StepResults {
  /** In the order of their latest start. */
  readonly #begun = new Map<string, Begun>();
  /** The keys of once() calls, any of which may have made some change. */
  #shared: string[][] = [];
  #found: string | undefined;
  #lastAnswer: string | undefined;

  /** Why a retry must not reuse the step's results. Undefined if it may. */
  get distrust(): string | undefined {
    const succeeded = (key: string): boolean => this.#begun.get(key)?.outcome === 'succeeded';
    const { cleanups, takenBack } = this.#openCleanups();

    // An idempotent step may repeat its programs. A once() that has succeeded never runs again unasked.
    const isRedone = cleanups.every(({ mayRepeat }) => mayRepeat) && takenBack.every(({ kind }) => kind === 'exec');
    if (takenBack.length > 0 && !isRedone) return CLEANED_UP;

    const isReplayed = (key: string): boolean => succeeded(key) || this.#liesInSuccess(key);
    const isMixed = this.#shared.some((keys) => keys.some(isReplayed) && !keys.every(isReplayed));
    return isMixed ? MIXED_CHANGES : this.#found;
  }

  /** The prompt or other wait that got its value last, if nothing has been recorded since. */
  get lastAnswer(): string | undefined {
    return this.#lastAnswer;
  }

  /** Whether the code was last seen inside a prompt or an effect. */
  get hasOpen(): boolean {
    return [...this.#begun.values()].some(({ outcome }) => outcome === 'open');
  }

  has(key: string): boolean {
    return this.#begun.has(key);
  }

  /** The keys of the cleanups that followed other work: all of them, or those after which the step has begun nothing. */
  cleanupsAfterWork(all: boolean): string[] {
    const begun = [...this.#begun.values()];
    const firstWork = begun.findIndex(({ kind }) => WORK.includes(kind));
    const start = all ? firstWork : begun.findLastIndex(({ kind }) => kind !== 'cleanup');

    return firstWork < 0 ? [] : begun.slice(start).flatMap(({ key, kind }) => (kind === 'cleanup' ? key : []));
  }

  /** The keys of what a retry runs again although it has succeeded. */
  beforeRetry(): { cleanups: string[]; takenBack: string[] } {
    const { cleanups, takenBack } = this.#openCleanups();

    return { cleanups: cleanups.map(({ key }) => key), takenBack: takenBack.map(({ key }) => key) };
  }

  apply(entry: EffectiveEntry): void {
    if (['position', 'begun', 'ended', 'retry'].includes(entry.type)) this.#lastAnswer = undefined;

    if (
      (entry.type === 'position' && (!entry.frame || entry.frame === ROLLBACK)) ||
      (entry.type === 'retry' && entry.fresh)
    )
      this.#clear();
    else if (entry.type === 'retry') this.#retry();
    else if (entry.type === 'trusted') this.#trust();
    else if (entry.type === 'untrusted') this.#found = entry.reason;
    else if (entry.type === 'changed' && entry.sharedWith && !entry.aside)
      this.#shared.push([entry.key, ...entry.sharedWith]);
    else if (entry.type === 'begun') this.#begin(entry.key, entry.mayRepeat);
    else if (entry.type === 'ended') this.#end(entry.key, entry.failed);
  }

  #begin(key: string, mayRepeat: boolean | undefined): void {
    const kind = kindOf(key);

    this.#begun.delete(key);
    this.#begun.set(key, { key, kind, outcome: 'open', mayRepeat });
  }

  #end(key: string, failed: boolean | undefined): void {
    const begun = this.#begun.get(key);
    if (begun) begun.outcome = failed ? 'failed' : 'succeeded';
    if (begun && WAITS.includes(begun.kind) && !failed) this.#lastAnswer = key;
  }

  #retry(): void {
    const { cleanups, takenBack } = this.#openCleanups();

    for (const { key } of cleanups) this.#begun.delete(key);
    for (const begun of takenBack) begun.outcome = 'dropped';
    for (const begun of this.#begun.values()) if (begun.outcome !== 'succeeded') begun.outcome = 'dropped';
    this.#shared = this.#shared.filter((keys) => keys.every((key) => this.#begun.get(key)?.outcome === 'succeeded'));
  }

  #trust(): void {
    for (const { key, kind } of this.#begun.values()) if (kind === 'cleanup') this.#begun.delete(key);
    this.#shared = [];
    this.#found = undefined;
  }

  #clear(): void {
    this.#begun.clear();
    this.#shared = [];
    this.#found = undefined;
  }

  /**
   * The cleanups that a retry would not pass again, and the work that succeeded before them. It does pass one that ran
   * on the way to later work, with no failure before it: the `finally` block of a `try` that went well.
   */
  #openCleanups(): { cleanups: Begun[]; takenBack: Begun[] } {
    const all = [...this.#begun.values()];
    const lastOther = all.findLastIndex(({ kind }) => kind !== 'cleanup');
    const unsuccessful: Begun[] = [];
    const cleanups: Begun[] = [];
    let end = 0;

    for (const [index, begun] of all.entries()) {
      if (begun.kind !== 'cleanup') {
        // A wait that is still open has lost a race.
        const isLoser = begun.kind === 'sleep' || begun.kind === 'wait';
        if (begun.outcome === 'failed' || (begun.outcome === 'open' && !isLoser)) unsuccessful.push(begun);
      } else if (
        index > lastOther ||
        unsuccessful.some(({ key }) => !liesIn(begun.key, key) && !this.#liesInSuccess(key))
      ) {
        cleanups.push(begun);
        end = index;
      }
    }

    // A retry also reuses the items that succeeded in a batch that did not.
    const isReused = ({ kind, outcome }: Begun): boolean =>
      kind === 'each' || (outcome === 'succeeded' && WORK.includes(kind));
    const takenBack = all.slice(0, end).filter(isReused);
    return { cleanups, takenBack };
  }

  /** What lies in a once() or a call that has succeeded is replayed with that, whatever came of it. */
  #liesInSuccess(key: string): boolean {
    return outerKeysOf(key).some((outer) => this.#begun.get(outer)?.outcome === 'succeeded');
  }
}
