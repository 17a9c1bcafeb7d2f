// The edits that turn an object's earlier contents into its present ones. Their shapes are a stored format.

import sequences from '@jest/diff-sequences';
import { type Contents, markOf, recordOf } from './contents.ts';

/** From `start`, it replaces so many members of a list, counted as the list was before. */
export type Hunk = [start: number, removed: number, added: unknown[]];

/** `was` is the mark of what an edit replaces, and empty for a new key. `length` is the length before. */
export type Edit =
  /** `isBlind` marks a value that cannot have been worked out from the old one, as a total or a longer text can. */
  | [type: 'set', target: object, key: unknown, value: unknown, was: string, isBlind?: boolean]
  /** As `set`, and the key goes to the end of the order. */
  | [type: 'move', target: object, key: unknown, value: unknown, was: string]
  | [type: 'delete', target: object, key: unknown, was: string]
  | [type: 'append', target: object, key: unknown, text: string, length: number]
  | [type: 'push', target: object, added: unknown[], length: number]
  | [type: 'splice', target: object, hunks: Hunk[], length: number, was: string]
  | [type: 'write', target: object, offset: number, bytes: Buffer]
  | [type: 'become', target: object, value: unknown, was: string];

/** Gives the mark of a value as it was before. */
type Marker = (value: unknown) => string;

/** A text that is shorter than this is stored whole when it grows. */
const SHORTEST_APPENDED = 64;
/** The search for the fewest edits to a list ends after this many comparisons for each member. */
const COMPARISONS_PER_MEMBER = 20;
// The package's types describe its CommonJS build, and its ES module exports the function itself.
const diffSequences = sequences as unknown as typeof sequences.default;
const GAVE_UP = Symbol('gave up');

export function editsBetween(target: object, before: Contents, after: Contents, mark: Marker): Edit[] {
  const [old, now] = [before.values[0], after.values[0]];
  if (before.kind === 'bytes') return byteEdits(target, old as Buffer, now as Buffer);
  if (before.kind === 'scalar') return [['become', target, now, markOf(old)]];
  if (before.kind === 'list' && after.kind === 'list') return listEdits(target, before.values, after.values, mark);

  // A list that has holes, or had them, is compared by its keys.
  const keyed = (contents: Contents): Contents => (contents.kind === 'list' ? recordOf(contents.values) : contents);
  return keyedEdits(target, keyed(before), keyed(after), mark);
}

/** The mark of the members that hunks remove from a list. */
export function markOfRemoved(list: unknown[], hunks: Hunk[], mark: Marker): string {
  return markOf(hunks.flatMap(([start, removed]) => list.slice(start, start + Math.min(removed, 8)).map(mark)).join());
}

function keyedEdits(target: object, before: Contents, after: Contents, mark: Marker): Edit[] {
  let common = 0;
  while (common < Math.min(before.keys.length, after.keys.length) && Object.is(before.keys[common], after.keys[common]))
    common++;

  const rest = new Map(before.keys.slice(common).map((key, index) => [key, common + index]));
  const edits: Edit[] = [];
  let lastInOrder = -1;

  for (const [index, key] of after.keys.entries()) {
    const earlier = index < common ? index : rest.get(key);
    const value = after.values[index];
    // The language itself sorts an object's integer keys.
    const hasOrder = index >= common && (after.kind !== 'record' || !(Array.isArray(target) || isIndex(key)));
    const isMoved = hasOrder && (earlier ?? -1) < lastInOrder;
    if (hasOrder) lastInOrder = earlier === undefined || isMoved ? Infinity : earlier;
    if (index >= common) rest.delete(key);

    const old = earlier === undefined ? undefined : before.values[earlier];
    if (earlier === undefined) edits.push(['set', target, key, value, '']);
    else if (isMoved) edits.push(['move', target, key, value, mark(old)]);
    else if (!Object.is(old, value)) edits.push(replacement(target, key, old, value, mark));
  }

  const deletions = [...rest].map(([key, index]): Edit => ['delete', target, key, mark(before.values[index])]);
  return [...deletions, ...edits];
}

function replacement(target: object, key: unknown, old: unknown, value: unknown, mark: Marker): Edit {
  const isAppended =
    typeof old === 'string' && typeof value === 'string' && old.length >= SHORTEST_APPENDED && value.startsWith(old);

  return isAppended
    ? ['append', target, key, value.slice(old.length), old.length]
    : ['set', target, key, value, mark(old), isBlind(old, value)];
}

function isBlind(old: unknown, value: unknown): boolean {
  if (typeof value === 'string') return typeof old !== 'string' || !value.includes(old);

  return value === null || value instanceof Date;
}

function isIndex(key: unknown): boolean {
  return String(Number(key) >>> 0) === key && key !== '4294967295';
}

function listEdits(target: object, before: unknown[], after: unknown[], mark: Marker): Edit[] {
  const shorter = Math.min(before.length, after.length);
  let start = 0;
  while (start < shorter && Object.is(before[start], after[start])) start++;
  if (start === before.length) return start === after.length ? [] : [['push', target, after.slice(start), start]];

  let tail = 0;
  while (start + tail < shorter && Object.is(before[before.length - 1 - tail], after[after.length - 1 - tail])) tail++;

  const hunks = hunksBetween(before.slice(start, before.length - tail), after.slice(start, after.length - tail));
  for (const hunk of hunks) hunk[0] += start;

  return [['splice', target, hunks, before.length, markOfRemoved(before, hunks, mark)]];
}

function hunksBetween(before: unknown[], after: unknown[]): Hunk[] {
  if (before.length === after.length) {
    const inPlace: Hunk[] = [];
    for (const [index, value] of after.entries())
      if (!Object.is(value, before[index])) inPlace.push([index, 1, [value]]);
    if (inPlace.length <= 2 + after.length / 4) return inPlace;
  }

  try {
    return fewestHunks(before, after);
  } catch (error) {
    if (error !== GAVE_UP) throw error;
    return [[0, before.length, after]];
  }
}

function fewestHunks(before: unknown[], after: unknown[]): Hunk[] {
  const hunks: Hunk[] = [];
  let comparisonsLeft = COMPARISONS_PER_MEMBER * (before.length + after.length);
  let [doneBefore, doneAfter] = [0, 0];

  function isCommon(inBefore: number, inAfter: number): boolean {
    if (comparisonsLeft-- < 0) throw GAVE_UP;

    return Object.is(before[inBefore], after[inAfter]);
  }

  function keep(length: number, inBefore: number, inAfter: number): void {
    if (inBefore > doneBefore || inAfter > doneAfter)
      hunks.push([doneBefore, inBefore - doneBefore, after.slice(doneAfter, inAfter)]);
    [doneBefore, doneAfter] = [inBefore + length, inAfter + length];
  }

  diffSequences(before.length, after.length, isCommon, keep);
  keep(0, before.length, after.length);

  return hunks;
}

function byteEdits(target: object, before: Buffer, after: Buffer): Edit[] {
  let [start, end] = [0, after.length];
  while (start < end && before[start] === after[start]) start++;
  while (end > start && before[end - 1] === after[end - 1]) end--;

  return [['write', target, start, after.subarray(start, end)]];
}

/** How many values the edits write. */
export function countValues(edits: Edit[]): number {
  const countIn = (edit: Edit): number =>
    edit[0] === 'splice' ? edit[2].flatMap((hunk) => hunk[2]).length : edit[0] === 'push' ? edit[2].length : 1;

  return edits.reduce((sum, edit) => sum + countIn(edit), 0);
}
