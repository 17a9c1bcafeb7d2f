// A command's state is its public fields.

import { CuecardError } from '../../base/errors.ts';
import { quote } from '../../base/wording.ts';
import { type Path, pathsIn } from './aliases.ts';
import { assertStorable, decode, tryEncode } from './codec.ts';

type Fields = Record<string, unknown>;

/** The fields that have changed, and where each object of the state was before. */
export interface StateChanges {
  changes: Fields;
  before: Map<object, Path>;
}

const ADVICE = 'Keep plain data there, or make it a #private field.';

/**
 * The state, encoded. In a flow, every field must be storable. A plain command has a single step, so a field that
 * is not is left to its constructor.
 */
export function encodeState(instance: object, isFlow: boolean): string {
  const fields = fieldsOf(instance);
  const encoded = tryEncode(fields) ?? (isFlow ? undefined : tryEncode(storableFields(instance)));
  if (encoded !== undefined) return encoded;

  assertFieldsStorable(fields);
  throw new CuecardError('state_not_storable', 'The state cannot be stored: its fields together hold more than 16 MB.');
}

export function restoreState(instance: object, encoded: string): void {
  Object.assign(instance, decode<Fields>(encoded));
}

/** The fields that can be stored, which are those that a record shows. */
export function storableFields(instance: object): Fields {
  return Object.fromEntries(Object.entries(instance).filter(([, value]) => tryEncode(value) !== undefined));
}

export function assertFieldsStorable(fields: Fields): void {
  for (const [name, value] of Object.entries(fields)) assertStorable(value, `The field ${quote(name)}`, ADVICE);
}

/** Returns a function that gives the fields which have changed since now. A deleted field is given as undefined. */
export function watchFields(instance: object): () => StateChanges {
  // A field that cannot be encoded is compared by identity.
  const marksOf = (): Map<string, unknown> =>
    new Map(Object.entries(instance).map(([name, value]) => [name, tryEncode(value) ?? value]));
  const before = marksOf();
  const paths = pathsIn(instance);

  return () => {
    const after = marksOf();
    const changed = [...new Set([...before.keys(), ...after.keys()])].filter(
      (name) => before.get(name) !== after.get(name),
    );

    return { changes: Object.fromEntries(changed.map((name) => [name, (instance as Fields)[name]])), before: paths };
  };
}

function fieldsOf(instance: object): Fields {
  return Object.fromEntries(Object.entries(instance));
}
