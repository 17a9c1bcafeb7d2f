// Code may hold on to an object of the state across a once(). A replay must then change that very object, as the
// once() did, and not put a copy in its place.

/** The way from a command to an object of its state: property names, and positions in maps and sets. */
export type Path = (string | number)[];

/** Objects of a stored result, each with where it was in the state before. */
export type Aliases = [object, Path][];

/** Every object that a value leads to, with the way there. */
export function pathsIn(root: unknown): Map<object, Path> {
  const paths = new Map<object, Path>(isObject(root) ? [[root, []]] : []);

  for (const [object, path] of paths) {
    for (const [key, member] of membersOf(object))
      if (isData(member) && !paths.has(member)) paths.set(member, [...path, key]);
  }

  return paths;
}

/** The objects in `stored` that were part of the state before. */
export function aliasesIn(stored: unknown[], before: Map<object, Path>): Aliases {
  return [...pathsIn(stored).keys()].flatMap((object): Aliases => {
    const path = before.get(object);
    return path?.length ? [[object, path]] : [];
  });
}

/** Applies decoded changes to a command. Gives the decoded value, with live objects in place of their copies. */
export function applyInPlace(
  instance: object,
  changes: Record<string, unknown>,
  value: unknown,
  aliases: Aliases,
): unknown {
  const live = new Map<unknown, object>();
  const taken = new Set<object>();

  for (const [copy, path] of aliases) {
    const found = path.reduce(memberAt, instance);
    if (!isData(found) || taken.has(found) || Object.getPrototypeOf(found) !== Object.getPrototypeOf(copy)) continue;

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

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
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
