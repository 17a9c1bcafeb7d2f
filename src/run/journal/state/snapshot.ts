// A state stays plain objects, so its changes are found by comparison. A snapshot keeps the contents of each object, and
// shares all texts and numbers with the state. A comparison visits each object once, and serialises only what differs.

import { encode } from '../codec.ts';
import { type Contents, contentsOf, isObject, markOf, recordOf, stillHolds } from './contents.ts';
import { countValues, type Edit, editsBetween } from './edits.ts';
import { fieldOf, type Path, type Placed, type Positions, pathOf } from './paths.ts';

/** What has changed since a snapshot. */
export interface Difference {
  edits: Edit[];
  /** Encodes data that may hold edits. An object that the snapshot has is stored as its path. */
  encode(data: unknown): string;
  /** The name of the field in which an edit lies. */
  fieldOf(edit: Edit): string;
  /** Whether an object is stored as a reference to one that the snapshot has. */
  isKnown(object: object): boolean;
  /** A field's value as it was, and the contents that each of its objects had. */
  valueBefore(field: string): unknown;
  contentsBefore(object: object): Contents;
  /** Brings the snapshot up to date. */
  accept(): void;
}

interface Node extends Placed {
  children: Node[];
  /** The number of the last comparison that reached it, and from where. */
  reachedIn: number;
  parent: Node | undefined;
}

/** A new container is stored as edits to the one that it replaces, as after `[...list, item]`, from this size on. */
const SMALLEST_COPIED = 8;

export class Snapshot {
  /** About how many values the last comparison looked at. */
  size = 0;

  readonly #root: Node;
  readonly #nodes = new WeakMap<object, Node>();
  #comparisons = 0;

  constructor(root: object) {
    this.#root = this.#add(root, recordOf(root));
    this.#link([this.#root]);
  }

  compare(): Difference {
    const changed = this.#findChanged();
    /** New containers, each with the one that it is a changed copy of. */
    const originals = new Map<unknown, object>();
    const edits = [...changed].flatMap(([node, now]) => this.#editsOf(node.object, node, now, originals));
    const positions: Positions = new Map();
    const reducers = {
      At: (value: unknown): Path | undefined => {
        const node = this.#find(value);
        return node && pathOf(node, positions);
      },
      CopyOf: (value: unknown): object[] | undefined =>
        originals.has(value) ? [originals.get(value) as object] : undefined,
    };

    return {
      edits,
      encode: (data) => encode(data, reducers),
      fieldOf: ([, target, key]) => {
        const node = this.#find(originals.get(target) ?? target);
        return (node && fieldOf(node)) ?? String(key);
      },
      isKnown: (object) => originals.has(object) || this.#find(object) !== undefined,
      valueBefore: (field) => this.#root.values[this.#root.keys.indexOf(field)],
      contentsBefore: (object) => this.#find(object) ?? contentsOf(object),
      accept: () => this.#accept(changed),
    };
  }

  #findChanged(): Map<Node, Contents> {
    const comparison = ++this.#comparisons;
    const changed = new Map<Node, Contents>();
    const queue = [this.#root];
    this.#root.reachedIn = comparison;
    this.size = 0;

    for (const node of queue) {
      const { object, children } = node;
      this.size += 1 + Math.max(node.keys.length, node.values.length);
      if (!stillHolds(object, node)) changed.set(node, node === this.#root ? recordOf(object) : contentsOf(object));

      for (const child of children) {
        if (child.reachedIn === comparison) continue;

        child.reachedIn = comparison;
        child.parent = node;
        queue.push(child);
      }
    }

    return changed;
  }

  #editsOf(target: object, before: Contents, after: Contents, originals: Map<unknown, object>): Edit[] {
    const edits = this.#shallowEdits(target, before, after);

    return [...edits, ...this.#editsToCopies(edits, before, originals)];
  }

  /** Finds the new containers in these edits that are mostly the same as what they replace, and gives their own edits. */
  #editsToCopies(edits: Edit[], before: Contents, originals: Map<unknown, object>, seen = new Set<object>()): Edit[] {
    return replacementsIn(edits, before).flatMap(([old, copy]) => {
      const original = this.#find(old);
      if (!original || !isObject(copy) || this.#find(copy) || originals.has(copy) || seen.has(copy)) return [];

      const contents = contentsOf(copy);
      const isAlike = contents.kind === original.kind && Object.getPrototypeOf(copy) === Object.getPrototypeOf(old);
      if (!isAlike || ['bytes', 'scalar', 'opaque'].includes(contents.kind)) return [];

      const own = this.#shallowEdits(copy, original, contents);
      const size = Math.max(contents.keys.length, contents.values.length);
      const isCopy = size >= SMALLEST_COPIED && countValues(own) <= size / 2;
      if (isCopy) originals.set(copy, original.object);

      return [...(isCopy ? own : []), ...this.#editsToCopies(own, original, originals, seen.add(copy))];
    });
  }

  #shallowEdits(target: object, before: Contents, after: Contents): Edit[] {
    const asBefore = (object: object): Contents => this.#find(object) ?? contentsOf(object);

    return editsBetween(target, before, after, (value) => markOf(value, asBefore));
  }

  #accept(changed: Map<Node, Contents>): void {
    for (const [node, contents] of changed) Object.assign(node, contents);

    this.#link([...changed.keys()]);
  }

  /** Gives these nodes their children, and adds the objects that are new. */
  #link(queue: Node[]): void {
    for (const node of queue) {
      node.children = [];

      for (const members of node.kind === 'bytes' ? [] : [node.values, node.keys]) {
        for (const member of members) {
          if (!isObject(member)) continue;

          const known = this.#find(member);
          const child = known ?? this.#add(member, contentsOf(member));
          node.children.push(child);
          if (!known) queue.push(child);
        }
      }
    }
  }

  #add(object: object, { kind, keys, values }: Contents): Node {
    const node = { kind, keys, values, object, children: [], reachedIn: this.#comparisons, parent: undefined };
    this.#nodes.set(object, node);

    return node;
  }

  /** An object that has left the state counts as new if it comes back, as nothing has compared it meanwhile. */
  #find(value: unknown): Node | undefined {
    const node = isObject(value) ? this.#nodes.get(value) : undefined;

    return node?.reachedIn === this.#comparisons ? node : undefined;
  }
}

/** Each value that the edits put in the place of another, with that other. */
function replacementsIn(edits: Edit[], { keys, values }: Contents): [old: unknown, value: unknown][] {
  let byKey: Map<unknown, unknown> | undefined;

  return edits.flatMap((edit): [unknown, unknown][] => {
    if (edit[0] === 'splice')
      return edit[2].flatMap(([start, removed, added]) => (removed === 1 ? [[values[start], added[0]]] : []));
    if (edit[0] !== 'set' || edit[4] === '' || !isObject(edit[3])) return [];

    byKey ??= new Map(keys.map((key, index) => [key, values[index]]));
    return [[byKey.get(edit[2]), edit[3]]];
  });
}
