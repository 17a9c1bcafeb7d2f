// What one object of a state holds, a single level deep, in the same form for every kind of container.

import { createHash } from 'node:crypto';

export interface Contents {
  /** A `record` is a plain object, or a list with holes. An `opaque` object has no members that a state could keep. */
  kind: 'list' | 'record' | 'map' | 'set' | 'bytes' | 'scalar' | 'opaque';
  /** A set's members are its keys. A list has none. */
  keys: unknown[];
  /** For `bytes`, one copy of them. For a `scalar`, such as a date, its one value. */
  values: unknown[];
}

export type Fields = Record<string, unknown>;

const LONGEST_MARK = 24;
/** A container's mark covers its size and this many members from each end, this many levels down. */
const MARKED_MEMBERS = 8;
const MARKED_DEPTH = 2;

export function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

export function contentsOf(object: object): Contents {
  if (Array.isArray(object))
    return hasHoles(object) ? recordOf(object) : { kind: 'list', keys: [], values: [...object] };
  if (object instanceof Map) return { kind: 'map', keys: [...object.keys()], values: [...object.values()] };
  if (object instanceof Set) return { kind: 'set', keys: [...object], values: [] };

  const prototype: unknown = Object.getPrototypeOf(object);
  if (prototype === null || Object.getPrototypeOf(prototype) === null) return recordOf(object);

  const bytes = bytesOf(object);
  if (bytes) return { kind: 'bytes', keys: [], values: [Buffer.from(bytes)] };

  const scalar = scalarOf(object);
  return scalar === undefined
    ? { kind: 'opaque', keys: [], values: [] }
    : { kind: 'scalar', keys: [], values: [scalar] };
}

/** The own fields of any object, such as a command. */
export function recordOf(object: object): Contents {
  const keys = Array.isArray(object) ? [...Object.keys(object), 'length'] : Object.keys(object);

  return { kind: 'record', keys, values: keys.map((key) => (object as Fields)[key]) };
}

/**
 * Whether an object certainly still holds these contents. It runs for every object of a state in each comparison, so it
 * allocates nothing.
 */
export function stillHolds(object: object, { kind, keys, values }: Contents): boolean {
  let index = 0;

  switch (kind) {
    case 'record':
      for (const key in object) {
        if (key !== keys[index] || !Object.is((object as Fields)[key], values[index++])) return false;
      }
      return index === keys.length;
    case 'list':
      if ((object as unknown[]).length !== values.length) return false;
      for (; index < values.length; index++) if (!Object.is((object as unknown[])[index], values[index])) return false;
      return true;
    case 'map':
      for (const value of (object as Map<unknown, unknown>).values())
        if (!Object.is(value, values[index++])) return false;
      return hasKeys(object as Map<unknown, unknown>, keys);
    case 'set':
      return hasKeys(object as Set<unknown>, keys);
    case 'bytes':
      return bytesOf(object)?.equals(values[0] as Buffer) === true;
    case 'scalar':
      return Object.is(scalarOf(object), values[0]);
    case 'opaque':
      return true;
  }
}

/** A short text by which a replay can tell that a value is not the one that a change was made to. */
export function markOf(value: unknown, read = contentsOf, depth = MARKED_DEPTH): string {
  if (!isObject(value)) return shortened(`${typeof value === 'string' ? '"' : ''}${String(value)}`);
  if (depth === 0) return '{}';

  const { keys, values } = read(value);
  const members = [...endsOf(keys), ...endsOf(values)].map((member) => markOf(member, read, depth - 1));
  return shortened(`{${keys.length || values.length} ${members.join()}}`);
}

/** A view of a buffer's own memory. */
export function bytesOf(object: object): Buffer | undefined {
  if (object instanceof ArrayBuffer) return Buffer.from(object);

  return ArrayBuffer.isView(object) ? Buffer.from(object.buffer, object.byteOffset, object.byteLength) : undefined;
}

export function setScalar(object: object, value: unknown): void {
  if (object instanceof Date) object.setTime(value as number);
  if (object instanceof URL) object.href = value as string;
  if (!(object instanceof URLSearchParams)) return;

  for (const name of [...object.keys()]) object.delete(name);
  for (const [name, text] of new URLSearchParams(value as string)) object.append(name, text);
}

function scalarOf(object: object): number | string | undefined {
  if (object instanceof Date) return object.getTime();

  return object instanceof URL || object instanceof URLSearchParams ? String(object) : undefined;
}

function hasKeys(collection: Map<unknown, unknown> | Set<unknown>, keys: unknown[]): boolean {
  let index = 0;
  for (const key of collection.keys()) if (!Object.is(key, keys[index++])) return false;

  return index === keys.length;
}

/** It stops at the first hole, as `list[1e9] = 1` makes a very long list of them. */
function hasHoles(list: unknown[]): boolean {
  for (let index = 0; index < list.length; index++) if (list[index] === undefined && !(index in list)) return true;

  return false;
}

function endsOf(members: unknown[]): unknown[] {
  return members.length > 2 * MARKED_MEMBERS
    ? [...members.slice(0, MARKED_MEMBERS), ...members.slice(-MARKED_MEMBERS)]
    : members;
}

function shortened(text: string): string {
  return text.length > LONGEST_MARK ? createHash('sha1').update(text).digest('base64').slice(0, 12) : text;
}
