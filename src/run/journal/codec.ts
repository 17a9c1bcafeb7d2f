// The stored form of values. devalue does not promise a stable format, so the package bundles one version of it.
import { DevalueError, parse, stringify } from 'devalue';
import { CuecardError, messageOf } from '../../base/errors.ts';

/** The most characters that one encoded state or result may take. An escaped character counts as one. */
export const MAX_ENCODED_LENGTH = 16 * 1024 * 1024;
const BUILT_IN_CLASSES = [Array, Map, Set, Date];

const REDUCERS = {
  Buffer: (value: unknown): unknown => Buffer.isBuffer(value) && [value.toString('base64')],
  Subclass: (value: unknown): undefined => {
    // It would come back as the class that it extends, without its own methods and fields.
    const base = typeof value === 'object' ? BUILT_IN_CLASSES.find((each) => value instanceof each) : undefined;
    if (base && Object.getPrototypeOf(value) !== base.prototype) throw new Unstorable(describe(value));
  },
};

const REVIVERS = { Buffer: ([base64]: [string]): Buffer => Buffer.from(base64, 'base64') };

/** Thrown for a value that cannot be stored. Its message completes "it holds …". */
class Unstorable extends Error {}

type Converters = Record<string, (value: never) => unknown>;

/** `reducers` stand for further kinds of value, and go first. `decode` needs a reviver for each. */
export function encode(value: unknown, reducers?: Converters): string {
  let encoded: string;
  try {
    encoded = stringify(value, { ...reducers, ...REDUCERS } as typeof REDUCERS);
  } catch (error) {
    if (error instanceof Unstorable) throw error;
    if (!(error instanceof DevalueError)) throw new Unstorable(`something that cannot be read (${messageOf(error)})`);

    throw new Unstorable(`${describe(error.value)}${error.path ? ` at ${error.path}` : ''}`);
  }

  if (encoded.length > MAX_ENCODED_LENGTH && unescapedLength(encoded) > MAX_ENCODED_LENGTH)
    throw new Unstorable('more than 16 MB');

  return encoded;
}

/** devalue writes each `<` as six characters, and each quote or line break as two. */
function unescapedLength(encoded: string): number {
  let { length } = encoded;

  for (let index = encoded.indexOf('\\'); index >= 0; index = encoded.indexOf('\\', index + 2))
    length -= encoded[index + 1] === 'u' ? 5 : 1;

  return length;
}

/** The encoding of a value, or undefined if it cannot be stored. */
export function tryEncode(value: unknown): string | undefined {
  try {
    return encode(value);
  } catch {
    return undefined;
  }
}

export function decode<Value>(encoded: string, revivers?: Converters): Value {
  return parse(encoded, { ...revivers, ...REVIVERS } as typeof REVIVERS) as Value;
}

/** Throws an error that names what cannot be stored, and how to mend that. */
export function assertStorable(value: unknown, subject: string, advice: string): void {
  try {
    encode(value);
  } catch (error) {
    throw new CuecardError(
      'state_not_storable',
      `${subject} cannot be stored: it holds ${messageOf(error)}. ${advice}`,
    );
  }
}

function describe(value: unknown): string {
  if (typeof value !== 'object' || value === null) return `a ${typeof value}`;

  const name: unknown = Object.getPrototypeOf(value)?.constructor?.name;
  return name && name !== 'Object' ? `an instance of ${name}` : 'an object with a symbol or "__proto__" as a key';
}
