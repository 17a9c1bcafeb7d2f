// Checks one edit against a live object, and makes it there.

import { bytesOf, contentsOf, type Fields, markOf, setScalar } from './contents.ts';
import { type Edit, markOfRemoved } from './edits.ts';

const ABSENT = Symbol('absent');

/** By how much a list or text is longer than the one that an edit added to. */
function growthSince(edit: Edit): number | undefined {
  if (edit[0] === 'push') return (edit[1] as unknown[]).length - edit[3];

  return edit[0] === 'append' ? String(read(edit[1], edit[2])).length - edit[4] : undefined;
}

export function hasOtherLength(edit: Edit): boolean {
  return (growthSince(edit) ?? 0) !== 0;
}

export function hasOtherValue(edit: Edit): boolean {
  return edit[0] === 'set' && !fits(edit, true) && markOf(read(edit[1], edit[2])) !== markOf(edit[3]);
}

/** An edit counts as done once what it replaced is gone, as code that reads the clock writes another value each time. */
export function progressOf(edit: Edit): 'missing' | 'partial' | 'done' {
  const growth = growthSince(edit);
  if (growth !== undefined) {
    const { length } = edit[0] === 'push' ? edit[2] : (edit[3] as string);
    return growth === 0 ? 'missing' : growth >= length ? 'done' : 'partial';
  }
  if (edit[0] === 'write') return bytesOf(edit[1])?.indexOf(edit[3], edit[2]) === edit[2] ? 'done' : 'missing';

  const isSame = (edit[0] === 'set' || edit[0] === 'move') && markOf(edit[3]) === edit[4];
  return fits(edit, true) && !isSame ? 'missing' : 'done';
}

export function copyOf(original: object): object {
  if (Array.isArray(original)) return original.slice();
  if (original instanceof Map) return new Map(original);
  if (original instanceof Set) return new Set(original);

  return Object.setPrototypeOf({ ...original }, Object.getPrototypeOf(original));
}

/** What was added at an end fits a longer list or text too. In a shorter one, it may have been meant for its position. */
export function fits(edit: Edit, isStrict: boolean): boolean {
  const target = edit[1];

  switch (edit[0]) {
    case 'set':
    case 'move':
    case 'delete': {
      const found = isStrict ? read(target, edit[2]) : undefined;
      return !isStrict || (edit[0] === 'delete' ? edit[3] : edit[4]) === (found === ABSENT ? '' : markOf(found));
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

export function apply(edit: Edit): void {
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
