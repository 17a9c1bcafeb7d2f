// Finds what each once() changes in a command's state. The state is compared when a once() starts and ends, and, while
// other code runs beside it, whenever the turn passes from one author to another.

import { steadyNow } from '../../../base/clock.ts';
import { attempt } from '../../../base/errors.ts';
import { decode, encode } from '../codec.ts';
import { type ChangeOrigin, outerKeysOf, type StoredChanges } from '../entries.ts';
import { encodeResult, type Settled } from '../operation-result.ts';
import type { Fields } from './contents.ts';
import { countValues, type Edit } from './edits.ts';
import { assertFieldsStorable, storableFields } from './fields.ts';
import { Patcher } from './patcher.ts';
import { addWeights, takePins, type Weights } from './pins.ts';
import { type Difference, Snapshot } from './snapshot.ts';

/** A once() that is under way. */
interface Watch {
  key: string;
  startedAt: number;
  /** How many values it has written. */
  size: number;
  /** The keys of those that it lies in. */
  outer: string[];
  /** The fields in which it has put something that cannot be stored, which it may yet take out again. */
  unstored: Set<string>;
}

/**
 * Whose code is running. `step` goes on from an effect's result, so a replay runs it again, and its changes are not stored.
 * `aside` is any other code in the step's context, and `unknown` could be anybody's.
 */
export type Author = { key: string } | 'step' | 'aside' | 'unknown';

/** Who gets changes. `shared` is any once() under way, and `mixed` is that or code beside it. */
type Owner = Watch | 'step' | 'aside' | 'shared' | 'mixed';

export interface TrackerParts {
  instance: object;
  /** How much the step has changed in each field before its first once(). */
  weighChanges(): Weights;
  store(changes: ChangeOrigin & StoredChanges): void;
}

/** How many values may be compared to tell authors apart: for each once(), and for each millisecond that passes. */
const ALLOWANCE = { perCall: 1_000_000, perMillisecond: 10_000 };
const LEAST_COMPARISONS = 8;

export class StateTracker {
  readonly patcher: Patcher;

  readonly #parts: TrackerParts;
  readonly #instance: object;
  readonly #watches = new Map<string, Watch>();
  #snapshot: Snapshot | undefined;
  #weights: Weights = new Map();
  /** The owner of the changes since the last comparison. */
  #owner: Owner = 'step';
  #allowance = 0;
  #allowedAt = 0;

  constructor(parts: TrackerParts) {
    this.patcher = new Patcher(parts.instance);
    this.#parts = parts;
    this.#instance = parts.instance;
  }

  isWatching(key: string): boolean {
    return this.#watches.has(key);
  }

  /** Call it just before the function of a once() runs. */
  watch(key: string): Readonly<Pick<Watch, 'size'>> {
    if (this.#snapshot) this.#flush(this.#snapshot);
    else this.#weights = this.#parts.weighChanges();
    this.#snapshot ??= new Snapshot(this.#instance);

    const outer = outerKeysOf(key).filter((each) => this.#watches.has(each));
    const watch = { key, outer, startedAt: steadyNow(), size: 0, unstored: new Set<string>() };
    if (this.#watches.size === 0) [this.#allowance, this.#allowedAt] = [0, watch.startedAt];
    this.#allowance += Math.max(ALLOWANCE.perCall, LEAST_COMPARISONS * this.#snapshot.size);
    this.#watches.set(key, watch);
    this.#owner = watch;

    return watch;
  }

  /** Call it before any other code runs. It never throws. */
  passTo(author: Author): void {
    const snapshot = this.#snapshot;
    const owner = this.#ownerFor(author);
    if (!snapshot || owner === this.#owner) return;

    const now = steadyNow();
    const earned = Math.min((now - this.#allowedAt) * ALLOWANCE.perMillisecond, 2 * snapshot.size);
    this.#allowance += earned - (owner === 'step' || this.#owner === 'step' ? 0 : snapshot.size);
    // A getter in the state that throws does so again at the end of the once(), where that can be reported.
    attempt(() => this.#flush(snapshot));
    [this.#owner, this.#allowedAt] = [owner, steadyNow()];
  }

  /** Encodes the result of a once() together with its last changes. Throws if either cannot be stored. */
  encodeEnd(key: string, settled: Settled): StoredChanges & Pick<ChangeOrigin, 'outer'> {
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

    const pins = this.#describe(difference, [watch]);
    difference.accept();
    this.#remove(key);
    return { encoded, ...pins, outer: watch.outer.length > 0 ? watch.outer : undefined };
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

  #ownerFor(author: Author): Owner {
    if (author === 'step' || this.#watches.size === 0) return 'step';

    const isAffordable = this.#allowance > 0;
    if (this.#owner === 'mixed' || (!isAffordable && (author === 'aside' || this.#owner === 'aside'))) return 'mixed';
    if (author === 'aside') return author;

    const known = author !== 'unknown' && isAffordable && this.#watches.get(author.key);
    if (known) return known;

    // Unless they run side by side, it can only be the innermost.
    let innermost: Watch | undefined;
    let depth = 0;
    for (innermost of this.#watches.values()) if (innermost.outer.length !== depth++) return 'shared';

    return innermost as Watch;
  }

  #flush(snapshot: Snapshot): void {
    const owner = this.#owner;
    const difference = snapshot.compare();

    if (owner !== 'step' && difference.edits.length > 0) this.#store(owner, difference);
    if (owner === 'step' || owner === 'aside') addWeights(this.#weights, difference);
    difference.accept();
  }

  #store(owner: Exclude<Owner, 'step'>, difference: Difference): void {
    const watches = typeof owner === 'string' ? [...this.#watches.values()] : [owner];
    const [{ key, outer, startedAt }, ...others] = watches as [Watch, ...Watch[]];
    const origin = typeof owner === 'string' ? { key, sharedWith: others.map((each) => each.key) } : { key, outer };

    const isWhole = owner === 'aside' || watches.every(({ unstored }) => unstored.size === 0);
    const whole = isWhole ? attempt(() => difference.encode({ edits: difference.edits })) : undefined;
    // What the step itself holds in the state is checked at its end.
    if (owner === 'aside' && whole === undefined) return;

    const encoded = whole ?? difference.encode({ edits: keepStorable(difference, watches) });
    const aside = { after: Math.round(steadyNow() - startedAt), isMixed: owner === 'mixed' };
    const rest = owner === 'aside' || owner === 'mixed' ? { aside } : this.#describe(difference, watches);
    this.#parts.store({ ...origin, encoded, ...rest });
  }

  #describe(difference: Difference, watches: Watch[]): Pick<StoredChanges, 'size' | 'pinned' | 'isGuarded'> {
    const size = countValues(difference.edits);
    for (const key of new Set(watches.flatMap((watch) => [watch.key, ...watch.outer]))) {
      const watch = this.#watches.get(key);
      if (watch) watch.size += size;
    }

    const fields = [...new Set(difference.edits.map(difference.fieldOf))].filter((field) => this.#weights.has(field));
    const pinned = takePins(this.#weights, fields, difference);

    return {
      size: size || undefined,
      pinned,
      isGuarded: fields.some((field) => this.#weights.has(field)) || undefined,
    };
  }

  /** Edits that set whole fields, in place of those that were left out. The copies share no object with the state. */
  #rewrite(fields: Fields): Edit[] {
    return Object.entries(fields).map(([name, value]) => ['set', this.#instance, name, decode(encode(value)), '?']);
  }
}

/** Notes the fields in which an edit cannot be stored, and leaves out all edits to those. */
function keepStorable(difference: Difference, watches: Watch[]): Edit[] {
  const { fieldOf } = difference;

  for (const edit of difference.edits) {
    if (attempt(() => difference.encode(edit)) === undefined)
      for (const { unstored } of watches) unstored.add(fieldOf(edit));
  }

  return difference.edits.filter((edit) => !watches.some(({ unstored }) => unstored.has(fieldOf(edit))));
}
