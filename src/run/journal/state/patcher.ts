// Makes stored edits to a live state. Objects are changed in place, as code may hold on to them across a once().

import { decode } from '../codec.ts';
import { bytesOf, contentsOf, type Fields, isObject, markOf, setScalar } from './contents.ts';
import { type Edit, markOfRemoved } from './edits.ts';
import type { Path } from './snapshot.ts';

/** Edits as a journal has them. */
export interface Patch {
  encoded: string;
  /** When they were made, as a place in the journal. */
  order: number;
  /** Whether each edit must find the very value that it replaced, as work from before it has been dropped. */
  isStrict?: boolean | undefined;
}

/** Thrown for a patch that does not fit the state as it is. Nothing has been changed then. */
export class Misfit extends Error {}

const ABSENT = Symbol('absent');

export class Patcher {
  readonly #root: object;
  /** For each key that has been written, the `order` of the patch. */
  readonly #written = new WeakMap<object, Map<unknown, number>>();

  constructor(root: object) {
    this.#root = root;
  }

  /** Gives all that was encoded together with the edits. */
  apply<Data>({ encoded, order, isStrict = false }: Patch): Data {
    const data = decode<Data & { edits?: Edit[] }>(encoded, {
      At: (path: Path) => path.reduce(memberAt, this.#root),
      CopyOf: ([original]: [object]) => copyOf(original),
    });
    const { edits = [] } = data;
    if (!edits.every((edit) => fits(edit, isStrict))) throw new Misfit();

    for (const edit of edits) if (isStrict || !this.#isOutdated(edit, order)) apply(edit);
    return data;
  }

  /** A branch that waits for something unrecorded may be replayed late. The value that was written last still wins. */
  #isOutdated([type, target, key]: Edit, order: number): boolean {
    if (type !== 'set' && type !== 'move' && type !== 'delete') return false;

    const written = this.#written.get(target) ?? new Map<unknown, number>();
    if ((written.get(key) ?? 0) > order) return true;

    this.#written.set(target, written.set(key, order));
    return false;
  }
}

function memberAt(object: object, step: Path[number]): object {
  const member =
    typeof step === 'string' ? read(object, step) : step.length === 1 ? read(object, step[0]) : nth(object, step);
  if (!isObject(member)) throw new Misfit();

  return member;
}

/** In a container of another size, the position may be that of another member. */
function nth(object: object, [position, size]: [number, number]): unknown {
  if (Array.isArray(object)) return object.length === size ? object[position] : undefined;

  const { keys, values } = contentsOf(object);
  return keys.length === size ? [...values, ...keys][position] : undefined;
}

function copyOf(original: object): object {
  if (Array.isArray(original)) return original.slice();
  if (original instanceof Map) return new Map(original);
  if (original instanceof Set) return new Set(original);

  return Object.setPrototypeOf({ ...original }, Object.getPrototypeOf(original));
}

/** What was added at an end fits a longer list or text too. In a shorter one, it may have been meant for its position. */
function fits(edit: Edit, isStrict: boolean): boolean {
  const target = edit[1];

  switch (edit[0]) {
    case 'set':
    case 'move':
    case 'delete': {
      const found = isStrict ? read(target, edit[2]) : undefined;
      return !isStrict || edit.at(-1) === (found === ABSENT ? '' : markOf(found));
    }
    case 'append': {
      const text = read(target, edit[2]);
      return typeof text === 'string' && (!isStrict || text.length >= edit[4]);
    }
    case 'push':
      return Array.isArray(target) && (!isStrict || target.length >= edit[3]);
    case 'splice':
      if (!Array.isArray(target) || target.length !== edit[3]) return false;
      return !isStrict || markOfRemoved(target, edit[2], (value) => markOf(value)) === edit[4];
    case 'write':
      return (bytesOf(target)?.length ?? -1) >= edit[2] + edit[3].length;
    case 'become':
      return !isStrict || markOf(contentsOf(target).values[0]) === edit[3];
  }
}

function apply(edit: Edit): void {
  const target = edit[1];
  const list = target as unknown[];

  if (edit[0] === 'move' || edit[0] === 'delete') remove(target, edit[2]);
  if (edit[0] === 'move' || edit[0] === 'set') write(target, edit[2], edit[3]);
  if (edit[0] === 'append') write(target, edit[2], `${read(target, edit[2]) as string}${edit[3]}`);
  if (edit[0] === 'write') bytesOf(target)?.set(edit[3], edit[2]);
  if (edit[0] === 'become') setScalar(target, edit[2]);
  if (edit[0] === 'push') for (const member of edit[2]) list.push(member);
  if (edit[0] !== 'splice') return;

  const before = list.splice(0);
  let kept = 0;
  for (const [start, removed, added] of [...edit[2], [before.length, 0, []] as const]) {
    while (kept < start) list.push(before[kept++]);
    for (const member of added) list.push(member);
    kept += removed;
  }
}

function read(target: object, key: unknown): unknown {
  if (target instanceof Map) return target.has(key) ? target.get(key) : ABSENT;
  if (target instanceof Set) return target.has(key) ? undefined : ABSENT;

  return Object.hasOwn(target, key as string) ? (target as Fields)[key as string] : ABSENT;
}

function write(target: object, key: unknown, value: unknown): void {
  if (target instanceof Map) target.set(key, value);
  else if (target instanceof Set) target.add(key);
  else if (key !== '__proto__') (target as Fields)[key as string] = value;
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
}

function remove(target: object, key: unknown): void {
  if (target instanceof Map || target instanceof Set) target.delete(key);
  else delete (target as Fields)[key as string];
}
