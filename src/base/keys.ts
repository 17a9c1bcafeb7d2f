import { didYouMean, quote } from './wording.ts';

type Kind = 'string' | 'boolean' | 'number' | 'bigint' | 'function' | 'list' | 'object';

/** Each key that an object may have, with the kinds of value that it takes. */
export type KeyKinds<Shape> = { readonly [Key in keyof Required<Shape>]: readonly Kind[] };

const WORDS: Record<Kind, string> = {
  string: 'text',
  boolean: 'true or false',
  number: 'a number',
  bigint: 'a bigint',
  function: 'a function',
  list: 'a list',
  object: 'an object',
};

/** Validates an object's keys and their types at run time, for JavaScript users. Returns the first problem. */
export function keyProblem(object: unknown, known: Readonly<Record<string, readonly Kind[]>>): string | undefined {
  if (kindOf(object) !== 'object') return 'it must be an object.';

  for (const [key, value] of Object.entries(object as object)) {
    const kinds = Object.hasOwn(known, key) ? known[key] : undefined;
    if (!kinds) return `there is no key ${quote(key)}.${didYouMean(key, Object.keys(known))}`;

    if (value !== undefined && !kinds.includes(kindOf(value) as Kind)) {
      return `${quote(key)} must be ${kinds.map((kind) => WORDS[kind]).join(', or ')}.`;
    }
  }

  return undefined;
}

function kindOf(value: unknown): string {
  if (value === null) return 'null';

  return Array.isArray(value) ? 'list' : typeof value;
}
