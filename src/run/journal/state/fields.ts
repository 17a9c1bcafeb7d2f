// A command's state is its public fields.

import { CuecardError } from '../../../base/errors.ts';
import { quote } from '../../../base/wording.ts';
import { assertStorable, tryEncode } from '../codec.ts';
import type { Fields } from './contents.ts';

const ADVICE = 'Keep plain data there, or make it a #private field.';

/**
 * The state, encoded. In a flow, every field must be storable. A plain command has a single step, so a field that
 * is not is left to its constructor.
 */
export function encodeState(instance: object, isFlow: boolean): string {
  const fields = Object.fromEntries(Object.entries(instance));
  const encoded = tryEncode(fields) ?? (isFlow ? undefined : tryEncode(storableFields(instance)));
  if (encoded !== undefined) return encoded;

  assertFieldsStorable(fields);
  throw new CuecardError('state_not_storable', 'The state cannot be stored: its fields together hold more than 16 MB.');
}

/** The fields that can be stored, which are those that a record shows. */
export function storableFields(instance: object): Fields {
  return Object.fromEntries(Object.entries(instance).filter(([, value]) => tryEncode(value) !== undefined));
}

export function assertFieldsStorable(fields: Fields): void {
  for (const [name, value] of Object.entries(fields)) assertStorable(value, `The field ${quote(name)}`, ADVICE);
}
