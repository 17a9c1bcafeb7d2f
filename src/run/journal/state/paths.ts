// An object that a state has already is stored as the way to it, so that a replay finds the live one.

import { type Contents, contentsOf, type Fields, isObject, markOf } from './contents.ts';

/**
 * The way from a command to an object of its state. A step is a property, a map's key, or a position among so many
 * members, with the mark of the one there. Positions in a map count its values first, then its keys.
 */
export type Path = (string | [key: unknown] | Position)[];

type Position = [position: number, size: number, mark: string];

/** An object's contents, and the container through which it was reached. */
export interface Placed extends Contents {
  object: object;
  parent: Placed | undefined;
}

/** For the containers that many paths lead through, as when a list is sorted, the position of each member. */
export type Positions = Map<Placed, Map<unknown, number>>;

/** A member that is not at its position is looked for among this many on each side. */
const MAX_DISTANCE = 32;

export function pathOf(node: Placed, positions: Positions): Path {
  const path: Path = [];

  for (let child = node, { parent } = node; parent; child = parent, { parent } = parent) {
    const { kind, keys, values } = parent;
    const position = positionIn(parent, child.object, positions);
    const key = keys[position];

    if (kind === 'record') path.unshift(key as string);
    else if (kind === 'map' && position < values.length && !isObject(key)) path.unshift([key]);
    else path.unshift([position, Math.max(keys.length, values.length), markOf(child.object, () => child, 1)]);
  }

  return path;
}

/** The field of the command in which an object lies. Undefined for the command itself. */
export function fieldOf(node: Placed): string | undefined {
  let top = node;
  while (top.parent?.parent) top = top.parent;

  return top.parent?.keys[top.parent.values.indexOf(top.object)] as string | undefined;
}

/** Undefined if the way does not lead to an object. */
export function objectAt(root: object, path: Path): object | undefined {
  let found: unknown = root;
  for (const step of path) found = isObject(found) ? memberAt(found, step) : undefined;

  return isObject(found) ? found : undefined;
}

function memberAt(object: object, step: Path[number]): unknown {
  if (typeof step === 'string') return Object.hasOwn(object, step) ? (object as Fields)[step] : undefined;
  if (step.length === 1) return object instanceof Map ? object.get(step[0]) : undefined;
  if (Array.isArray(object)) return find(object, object.length, step);

  const { keys, values } = contentsOf(object);
  return find([...values, ...keys], keys.length, step);
}

/** Branches may have added their members in another order. One that holds a time may have another mark at its place. */
function find(members: unknown[], sizeNow: number, [position, size, mark]: Position): unknown {
  const isMarked = (member: unknown): boolean => isObject(member) && markOf(member, contentsOf, 1) === mark;
  if (sizeNow === size && isMarked(members[position])) return members[position];

  const marked = members.slice(Math.max(0, position - MAX_DISTANCE), position + MAX_DISTANCE).filter(isMarked);
  if (marked.length === 1) return marked[0];

  return sizeNow === size && marked.length === 0 ? members[position] : undefined;
}

function positionIn(parent: Placed, member: object, positions: Positions): number {
  const known = positions.get(parent);
  if (known?.size) return known.get(member) as number;

  // The first search is a plain one, and only a second one pays for an index.
  const members = parent.kind === 'list' ? parent.values : [...parent.values, ...parent.keys];
  positions.set(parent, new Map(known ? members.map((each, index) => [each, index]) : []));

  return members.indexOf(member);
}
