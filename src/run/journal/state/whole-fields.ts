// Gives a command fields that are stored whole: pinned ones, and those that a once() changed in a journal of format 1.
// Code may hold on to the objects in them, so those are changed in place.

import { type Fields, isObject } from './contents.ts';

/** The way from a command to an object of its state: property names, and positions in maps and sets. */
type Path = (string | number)[];

/** Objects of a stored result, each with where it was in the state before. */
type Aliases = [object, Path][];

export interface WholeFields {
  value?: unknown;
  changes?: Fields;
  aliases?: Aliases;
}

/** For each field of a command, the place in the journal of the last result that was replayed onto it. */
const replayed = new WeakMap<object, Map<string, number>>();

/** Gives the result's value, with live objects in place of their copies. */
export function replayWholeFields(
  instance: object,
  { value, changes = {}, aliases = [] }: WholeFields,
  order: number,
): unknown {
  const patched = replayed.get(instance) ?? new Map<string, number>();
  replayed.set(instance, patched);

  for (const name of Object.keys(changes)) {
    // Of effects that ran side by side, the one that ended last wins, even if its branch is replayed first.
    if ((patched.get(name) ?? 0) > order) delete changes[name];
    else patched.set(name, order);
  }

  return applyInPlace(instance, changes, value, aliases);
}

/** Each object is taken to be the one that the command has at its place. */
export function fillInPlace(instance: object, fields: Fields): void {
  applyInPlace(instance, fields, undefined, [...pathsIn(fields)].slice(1));
}

/** Every object that a value leads to, with the way there. */
function pathsIn(root: unknown): Map<object, Path> {
  const paths = new Map<object, Path>(isObject(root) ? [[root, []]] : []);

  for (const [object, path] of paths) {
    for (const [key, member] of membersOf(object))
      if (isData(member) && !paths.has(member)) paths.set(member, [...path, key]);
  }

  return paths;
}

function applyInPlace(instance: object, changes: Record<string, unknown>, value: unknown, aliases: Aliases): unknown {
  const live = new Map<unknown, object>();
  const taken = new Set<object>();

  for (const [copy, path] of aliases) {
    const found = path.reduce(memberAt, instance);
    if (
      !isData(found) ||
      Object.isFrozen(found) ||
      taken.has(found) ||
      Object.getPrototypeOf(found) !== Object.getPrototypeOf(copy)
    )
      continue;

    live.set(copy, found);
    taken.add(found);
  }

  const resolve = (member: unknown): unknown => live.get(member) ?? member;
  const changed = pathsIn(changes);
  for (const copy of pathsIn([changes, value]).keys())
    fill(changed.has(copy) ? (resolve(copy) as object) : copy, copy, resolve);

  Object.assign(instance, changes);
  return resolve(value);
}

function fill(target: object, source: object, resolve: (member: unknown) => unknown): void {
  if (target instanceof Date) {
    target.setTime(Number(source));
  } else if (target instanceof Map) {
    const entries = [...(source as typeof target)];
    target.clear();
    for (const [key, member] of entries) target.set(resolve(key), resolve(member));
  } else if (target instanceof Set) {
    const members = [...(source as typeof target)];
    target.clear();
    for (const member of members) target.add(resolve(member));
  } else {
    const fields = target as Record<string, unknown>;
    for (const key of Object.keys(target)) if (!Object.hasOwn(source, key)) delete fields[key];
    for (const [key, member] of Object.entries(source)) fields[key] = resolve(member);
    if (Array.isArray(target)) target.length = (source as unknown[]).length;
  }
}

function membersOf(object: object): [string | number, unknown][] {
  if (object instanceof Map) return [...[...object].flat().entries()];

  return object instanceof Set ? [...[...object].entries()] : Object.entries(object);
}

function memberAt(object: unknown, key: string | number): unknown {
  if (!isObject(object)) return undefined;

  return typeof key === 'string' ? (object as Record<string, unknown>)[key] : membersOf(object)[key]?.[1];
}

/** Whether it is a container that a state may hold. */
function isData(value: unknown): value is object {
  return (
    isObject(value) &&
    [Object.prototype, null, Array.prototype, Map.prototype, Set.prototype, Date.prototype].includes(
      Object.getPrototypeOf(value),
    )
  );
}
