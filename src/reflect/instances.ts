// Matches run-time objects to their classes in the source, to hide their private members.
import { isPlainObject } from '../app/config/merge.ts';
import { messageOf } from '../base/errors.ts';
import { toJson } from '../base/json.ts';
import type { Shape } from './description.ts';

const DEEPEST = 64;

/** The shape of an object's class, or of its nearest ancestor that is described. */
export function shapeOfInstance(value: unknown, classes: Shape[]): Shape | undefined {
  if (typeof value !== 'object' || value === null) return undefined;

  for (let link = Object.getPrototypeOf(value); link && link !== Object.prototype; link = Object.getPrototypeOf(link)) {
    const namesakes = classes.filter(({ name }) => name === link.constructor?.name);
    const hidden = namesakes.flatMap((shape) => shape.hidden);
    const present = ({ methods }: Shape): Shape['methods'] =>
      methods.filter(({ name }) => !hidden.includes(name) && typeof Reflect.get(value, name) === 'function');

    // Classes are matched by name only. If several share the name, a member that any of them hides stays hidden.
    const [best] = namesakes.toSorted((first, second) => present(second).length - present(first).length);
    if (best)
      return {
        ...best,
        hidden,
        methods: present(best),
        fields: best.fields.filter(({ name }) => !hidden.includes(name)),
      };
  }

  return undefined;
}

/** A deep copy with only the public fields. TypeScript's `private` is invisible at run time, so it needs `classes`. */
export function publicView(value: unknown, classes: Shape[], ancestors: unknown[] = [], readsGetters = true): unknown {
  if (typeof value !== 'object' || value === null || isOpaque(value)) return value;
  if (ancestors.includes(value)) return '[circular]';
  if (ancestors.length >= DEEPEST) return '[nested too deeply]';

  const inside = [...ancestors, value];
  const view = (inner: unknown): unknown => publicView(inner, classes, inside, readsGetters);
  if ('toJSON' in value && typeof value.toJSON === 'function') return view(value.toJSON());
  if (Array.isArray(value) || value instanceof Set) return Array.from(value, view);
  if (value instanceof Map)
    return Object.fromEntries([...value].map(([key, inner]) => [keyText(view(key)), view(inner)]));

  const isPlain: boolean = isPlainObject(value);
  const hidden = shapeOfInstance(value, classes)?.hidden ?? [];
  const isPublic = (name: string): boolean =>
    isPlain || !(name.startsWith('_') || name === 'shellPrompt' || hidden.includes(name));
  const fields = Object.entries(value).filter(([name, inner]) => isPublic(name) && typeof inner !== 'function');
  const standard = value instanceof Error ? { name: value.name, message: value.message } : {};

  if (fields.length === 0 && !(value instanceof Error)) {
    if (typeof value.toString === 'function' && value.toString !== Object.prototype.toString)
      return String(value.toString());

    // Read getters one level deep only: a getter that returns a new object each time would never end.
    const getters = gettersOf(value).filter(isPublic);
    if (getters.length > 0 && !readsGetters) return `[${value.constructor.name}]`;

    return Object.fromEntries(
      getters.map((name) => [name, publicView(readGetter(value, name), classes, inside, false)]),
    );
  }

  return { ...standard, ...Object.fromEntries(fields.map(([name, inner]) => [name, view(inner)])) };
}

/** Whether an object is one value, and not a holder of fields. */
export function isOpaque(value: object): boolean {
  return (
    [Date, RegExp, URLSearchParams, ArrayBuffer].some((kind) => value instanceof kind) || ArrayBuffer.isView(value)
  );
}

function gettersOf(value: object): string[] {
  const parent: object | null = Object.getPrototypeOf(value);
  if (!parent || parent === Object.prototype) return [];

  const own = Object.entries(Object.getOwnPropertyDescriptors(parent)).filter(([, { get }]) => get);
  return [...new Set([...own.map(([name]) => name), ...gettersOf(parent)])];
}

/** The method has done its work by now, so a getter that throws must not fail the command. */
function readGetter(value: object, name: string): unknown {
  try {
    return Reflect.get(value, name);
  } catch (error) {
    return `[unreadable: ${messageOf(error)}]`;
  }
}

function keyText(key: unknown): string {
  return typeof key === 'object' ? JSON.stringify(toJson(key)) : String(key);
}
