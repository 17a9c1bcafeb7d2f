// Finds what each once() changes in a command's state. The state is compared when a once() starts and ends, and, while
// other code runs beside it, whenever the turn passes from one author to another. What the step's own code changes is
// not recorded, as a replay does that again.

import { attempt } from '../../../base/errors.ts';
import { decode, encode } from '../codec.ts';
import { type ChangeOrigin, outerKeysOf } from '../entries.ts';
import { encodeResult, type Settled } from '../operation-result.ts';
import type { Fields } from './contents.ts';
import type { Edit } from './edits.ts';
import { assertFieldsStorable, storableFields } from './fields.ts';
import { Patcher } from './patcher.ts';
import { type Difference, Snapshot } from './snapshot.ts';

/** A once() that is under way. */
interface Watch {
  key: string;
  /** The keys of those that it lies in. */
  outer: string[];
  /** The fields in which it has put something that cannot be stored, which it may yet take out again. */
  unstored: Set<string>;
}

/** Whose code is running: that of a once(), by its key, the step's own, or code that could be anybody's. */
export type Author = { key: string } | 'step' | 'unknown';

/** Each once() may spend about this many compared values on telling its changes from those of another. */
const ALLOWANCE = 1_000_000;
const LEAST_COMPARISONS = 4;

export class StateTracker {
  readonly patcher: Patcher;

  readonly #instance: object;
  readonly #store: (origin: ChangeOrigin, encoded: string) => void;
  readonly #watches = new Map<string, Watch>();
  #snapshot: Snapshot | undefined;
  /** Who gets the changes since the last comparison. With `shared`, any once() under way may have made them. */
  #owner: Watch | 'step' | 'shared' = 'step';
  #allowance = 0;

  constructor(instance: object, store: (origin: ChangeOrigin, encoded: string) => void) {
    this.patcher = new Patcher(instance);
    this.#instance = instance;
    this.#store = store;
  }

  isWatching(key: string): boolean {
    return this.#watches.has(key);
  }

  /** Call it just before the function of a once() runs. */
  watch(key: string): void {
    if (this.#snapshot) this.#flush(this.#snapshot);
    this.#snapshot ??= new Snapshot(this.#instance);

    const outer = outerKeysOf(key).filter((each) => this.#watches.has(each));
    const watch = { key, outer, unstored: new Set<string>() };
    if (this.#watches.size === 0) this.#allowance = 0;
    this.#allowance += Math.max(ALLOWANCE, LEAST_COMPARISONS * this.#snapshot.size);
    this.#watches.set(key, watch);
    this.#owner = watch;
  }

  /** Call it before any other code runs. It never throws. */
  passTo(author: Author): void {
    const snapshot = this.#snapshot;
    const owner = this.#ownerFor(author);
    if (!snapshot || owner === this.#owner) return;

    if (owner !== 'step' && this.#owner !== 'step') this.#allowance -= snapshot.size;
    // A getter in the state that throws does so again at the end of the once(), where that can be reported.
    attempt(() => this.#flush(snapshot));
    this.#owner = owner;
  }

  /** Encodes the result of a once() together with its last changes. Throws if either cannot be stored. */
  encodeEnd(key: string, settled: Settled): { encoded: string; outer?: string[] } {
    const watch = this.#watches.get(key) as Watch;
    const snapshot = this.#snapshot as Snapshot;
    if (this.#owner !== watch) this.#flush(snapshot);
    this.#owner = watch;

    const difference = snapshot.compare();
    const encodeWith = (edits: Edit[]): string =>
      encodeResult(settled, (result) => difference.encode(edits.length > 0 ? { ...result, edits } : result));
    let encoded = watch.unstored.size === 0 ? attempt(() => encodeWith(difference.edits)) : undefined;

    if (encoded === undefined) {
      const edits = keepStorable(difference, [watch]);
      const fields = Object.fromEntries([...watch.unstored].map((name) => [name, (this.#instance as Fields)[name]]));
      if (!('error' in settled)) assertFieldsStorable(fields);

      encoded = encodeWith([...edits, ...this.#rewrite(storableFields(fields))]);
    }

    difference.accept();
    this.#remove(key);
    return watch.outer.length > 0 ? { encoded, outer: watch.outer } : { encoded };
  }

  /** For a once() whose end is not recorded, because its run was stopped. */
  unwatch(key: string): void {
    if (!this.#watches.has(key)) return;

    this.passTo('step');
    this.#remove(key);
  }

  #remove(key: string): void {
    this.#watches.delete(key);
    this.#owner = this.#ownerFor('unknown');
  }

  #ownerFor(author: Author): Watch | 'step' | 'shared' {
    if (author === 'step' || this.#watches.size === 0) return 'step';

    const known = author !== 'unknown' && this.#allowance > 0 && this.#watches.get(author.key);
    if (known) return known;

    // Unless they run side by side, it can only be the innermost.
    let innermost: Watch | undefined;
    let depth = 0;
    for (innermost of this.#watches.values()) if (innermost.outer.length !== depth++) return 'shared';

    return innermost as Watch;
  }

  #flush(snapshot: Snapshot): void {
    const owner = this.#owner;
    if (owner === 'step') {
      snapshot.update();
      return;
    }

    const difference = snapshot.compare();
    if (difference.edits.length > 0) {
      const watches = owner === 'shared' ? [...this.#watches.values()] : [owner];
      const [key = '', ...others] = owner === 'shared' ? this.#watches.keys() : [owner.key];
      const isWhole = watches.every(({ unstored }) => unstored.size === 0);
      const encoded =
        (isWhole && attempt(() => difference.encode({ edits: difference.edits }))) ||
        difference.encode({ edits: keepStorable(difference, watches) });

      this.#store(owner === 'shared' ? { key, sharedWith: others } : { key, outer: owner.outer }, encoded);
    }
    difference.accept();
  }

  /** Edits that set whole fields, in place of those that were left out. The copies share no object with the state. */
  #rewrite(fields: Fields): Edit[] {
    return Object.entries(fields).map(([name, value]) => ['set', this.#instance, name, decode(encode(value)), '?']);
  }
}

/** Notes the fields in which an edit cannot be stored, and leaves out all edits to those. */
function keepStorable(difference: Difference, watches: Watch[]): Edit[] {
  const fieldOf = (edit: Edit): string => difference.fieldOf(edit) ?? '';

  for (const edit of difference.edits) {
    if (attempt(() => difference.encode(edit)) === undefined)
      for (const { unstored } of watches) unstored.add(fieldOf(edit));
  }

  return difference.edits.filter((edit) => !watches.some(({ unstored }) => unstored.has(fieldOf(edit))));
}
