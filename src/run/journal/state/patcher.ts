// Makes stored edits to a live state. Objects are changed in place, as code may hold on to them across a once().

import { attempt } from '../../../base/errors.ts';
import { decode } from '../codec.ts';
import type { StoredChanges } from '../entries.ts';
import { apply, copyOf, fits, hasOtherLength, hasOtherValue, progressOf } from './apply.ts';
import type { Edit } from './edits.ts';
import { objectAt, type Path } from './paths.ts';
import { restorePins } from './pins.ts';

/** Edits as a journal has them. */
export interface Patch extends StoredChanges {
  /** When they were made, as a place in the journal. */
  order: number;
  /** Whether each edit must find the very value that it replaced, as work from before it has been dropped. */
  isStrict?: boolean | undefined;
}

/** Thrown for a patch that does not fit the state as it is. None of its edits has been made then. */
export class Misfit extends Error {}

/** A branch that waits for something unrecorded may be replayed late. What was written last still wins. */
export class Patcher {
  readonly #root: object;
  /** The `order` of the last patch that wrote each key, changed each field, and pinned each field. */
  readonly #written = new WeakMap<object, Map<unknown, number>>();
  readonly #changed = new Map<string, number>();
  readonly #pinned = new Map<string, number>();
  /** The field through which each object was last found. */
  readonly #fields = new WeakMap<object, string>();

  constructor(root: object) {
    this.#root = root;
  }

  /** Gives all that was encoded together with the edits. */
  apply<Data>({ encoded, order, pinned, isGuarded = false, isStrict = false }: Patch): Data {
    const isCurrent = (field: string): boolean => (this.#changed.get(field) ?? 0) < order;
    if (pinned && !isStrict)
      for (const field of restorePins(this.#root, pinned, isCurrent)) this.#pinned.set(field, order);

    const data = this.#decode<Data>(encoded);
    const edits = (data.edits ?? []).filter((edit) => (this.#pinned.get(this.#fieldOf(edit)) ?? 0) <= order);
    if (
      !edits.every(
        (edit) =>
          fits(edit, isStrict && !(edit[0] === 'set' && edit[5])) && !(isGuarded && !isStrict && hasOtherLength(edit)),
      )
    )
      throw new Misfit();

    for (const edit of edits) {
      this.#changed.set(this.#fieldOf(edit), Math.max(order, this.#changed.get(this.#fieldOf(edit)) ?? 0));
      if (isStrict || !this.#isOutdated(edit, order)) apply(edit);
    }
    return data;
  }

  /** For changes that the replayed code may make by itself: whether it has yet to make some. */
  isMissing({ encoded }: Patch): boolean {
    return attempt(() => this.#decode(encoded).edits?.some((edit) => progressOf(edit) !== 'done')) ?? false;
  }

  /** Makes those that it has not made. Throws where it has made a part, or where that cannot be told. */
  complete({ encoded, aside }: Patch): void {
    const { edits = [] } = this.#decode(encoded);
    const isUnclear = (edit: Edit): boolean =>
      progressOf(edit) === 'partial' || (aside?.isMixed === true && hasOtherValue(edit));
    if (edits.some(isUnclear)) throw new Misfit();

    for (const edit of edits.filter((each) => progressOf(each) === 'missing')) apply(edit);
  }

  #decode<Data>(encoded: string): Data & { edits?: Edit[] } {
    const noted = (object: object | undefined, field: unknown): object => {
      if (!object) throw new Misfit();
      if (typeof field === 'string') this.#fields.set(object, field);

      return object;
    };

    return decode(encoded, {
      At: (path: Path) => noted(objectAt(this.#root, path), path[0]),
      CopyOf: ([original]: [object]) => noted(copyOf(original), this.#fields.get(original)),
    });
  }

  #fieldOf([, target, key]: Edit): string {
    return this.#fields.get(target) ?? String(key);
  }

  #isOutdated([type, target, key]: Edit, order: number): boolean {
    if (type !== 'set' && type !== 'move' && type !== 'delete') return false;

    const written = this.#written.get(target) ?? new Map<unknown, number>();
    if ((written.get(key) ?? 0) > order) return true;

    this.#written.set(target, written.set(key, order));
    return false;
  }
}
