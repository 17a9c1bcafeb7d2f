// The step's own code runs again in a replay, and may then give a field another value: a list that it reads may hold what
// a once() has since added. Edits to that would be wrong. So before a once() changes such a field, its value is pinned:
// stored whole, for the replay to put back. A large field of which the step has changed little is not worth that.

import { isDeepStrictEqual } from 'node:util';
import { decode, tryEncode } from '../codec.ts';
import { type Contents, contentsOf, type Fields, isObject, setScalar } from './contents.ts';
import type { Difference } from './snapshot.ts';
import { fillInPlace } from './whole-fields.ts';

/** How much the step's own code has changed in each field, in values. */
export type Weights = Map<string, number>;

/** A field is pinned if it weighs at most so many times the step's changes to it, plus a little. */
const WORTH = { factor: 4, extra: 64 };
const CHARACTERS_PER_VALUE = 16;

export function addWeights(weights: Weights, difference: Difference): Weights {
  const read = (object: object): Contents | undefined => (difference.isKnown(object) ? undefined : contentsOf(object));

  for (const edit of difference.edits) {
    const field = difference.fieldOf(edit);
    weights.set(field, (weights.get(field) ?? 0) + weigh(edit.slice(2), read, Infinity));
  }

  return weights;
}

/** Encodes the earlier values of those fields that are worth it, and takes them out of `weights`. */
export function takePins(weights: Weights, fields: string[], difference: Difference): string | undefined {
  const pins: Fields = {};

  for (const field of fields) {
    const before = difference.valueBefore(field);
    const limit = WORTH.factor * (weights.get(field) ?? 0) + WORTH.extra;
    if (weigh(before, difference.contentsBefore, limit) > limit) continue;

    if (before !== undefined) pins[field] = rebuild(before, difference.contentsBefore, new Map());
    weights.delete(field);
  }

  return Object.keys(pins).length > 0 ? tryEncode(pins) : undefined;
}

/** Gives the names of the fields that it has put back, or found as they were. */
export function restorePins(instance: object, pinned: string, mayRestore: (field: string) => boolean): string[] {
  const pins = Object.entries(decode<Fields>(pinned)).filter(([field]) => mayRestore(field));
  const differing = pins.filter(([field, value]) => !isDeepStrictEqual((instance as Fields)[field], value));
  fillInPlace(instance, Object.fromEntries(differing));

  return pins.map(([field]) => field);
}

/** It stops counting past `limit`. */
function weigh(value: unknown, read: (object: object) => Contents | undefined, limit: number): number {
  const seen = new Set<object>();
  const groups = [[value]];
  let weight = 0;

  for (const members of groups) {
    for (const member of members) {
      const length = typeof member === 'string' || Buffer.isBuffer(member) ? member.length : 0;
      weight += 1 + length / CHARACTERS_PER_VALUE;
      if (weight > limit) return weight;
      if (!isObject(member) || length > 0 || seen.has(member)) continue;

      const contents = read(member);
      seen.add(member);
      if (contents) groups.push(contents.keys, contents.values);
    }
  }

  return weight;
}

/** A copy of a value, made from the contents that `read` gives for each of its objects. */
function rebuild(value: unknown, read: (object: object) => Contents, copies: Map<object, object>): unknown {
  if (!isObject(value)) return value;
  if (copies.has(value)) return copies.get(value);

  const { kind, keys, values } = read(value);
  if (kind === 'opaque' || (kind === 'bytes' && !Buffer.isBuffer(value))) return value;
  if (kind === 'bytes') return values[0];

  const copy = emptyLike(value);
  const copyOf = (member: unknown): unknown => rebuild(member, read, copies);
  copies.set(value, copy);

  if (kind === 'scalar') setScalar(copy, values[0]);
  if (kind === 'list') for (const member of values) (copy as unknown[]).push(copyOf(member));
  for (const [index, key] of keys.entries()) {
    if (copy instanceof Map) copy.set(copyOf(key), copyOf(values[index]));
    else if (copy instanceof Set) copy.add(copyOf(key));
    else (copy as Fields)[key as string] = copyOf(values[index]);
  }

  return copy;
}

function emptyLike(object: object): object {
  if (object instanceof URL) return new URL(object);

  const Kind = [Array, Map, Set, Date, URLSearchParams].find((each) => object instanceof each) as new () => object;
  return Kind ? new Kind() : Object.create(Object.getPrototypeOf(object));
}
