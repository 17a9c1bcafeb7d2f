import type { FieldRequest } from '../pipeline.ts';
import type { Accepted, Checked } from '../request.ts';
import type { Earlier } from './fields.ts';
import { isInfo } from './plain-fields.ts';

/** Gives a field's request for the earlier values, or undefined while the field is hidden. */
export type FieldSource = (earlier: Earlier) => Promise<FieldRequest | undefined>;

/** A field that shows, and what became of its value. */
export interface ReadField {
  key: string;
  request: FieldRequest;
  checked: Checked;
}

/** Goes through a form's fields in order. Each one decides whether it shows by the right values before it. */
export async function readFields(
  sources: Map<string, FieldSource>,
  check: (key: string, request: FieldRequest) => Promise<Checked>,
): Promise<ReadField[]> {
  const fields: ReadField[] = [];

  for (const [key, source] of sources) {
    const request = await source(resultsOf(fields)).catch((error: unknown) => {
      // An author's function may count on the earlier fields, and the user may not have got to them yet.
      if (fields.every(({ checked }) => checked.accepted)) throw error;
      return undefined;
    });
    if (request) fields.push({ key, request, checked: await check(key, request) });
  }

  return fields;
}

/** Applies the rules that compare two fields. The later of the two is refused, as it is the one being answered. */
export async function compareFields(fields: ReadField[]): Promise<ReadField[]> {
  const compared = fields.map((field) => ({ ...field }));

  for (const field of compared) {
    for (const key of field.request.checks.others) {
      const other = compared.find((each) => each.key === key);
      if (!other?.checked.accepted || !field.checked.accepted) continue;

      const isLater = compared.indexOf(field) > compared.indexOf(other);
      const { label } = other.request.description;
      const message = await field.request.checks.problemWith(field.checked.value, key, {
        label,
        value: other.checked.value,
      });
      if (message && isLater) field.checked = { accepted: false, message };
      else if (message) other.checked = { accepted: false, message: `${field.request.description.label}: ${message}` };
    }
  }

  return compared;
}

/** The fields that have a right value. */
export function acceptedOf(fields: ReadField[]): (ReadField & { checked: Accepted })[] {
  return fields.filter(
    (field): field is ReadField & { checked: Accepted } => field.checked.accepted && !isInfo(field.request.description),
  );
}

export function resultsOf(fields: ReadField[]): Record<string, unknown> {
  return Object.fromEntries(acceptedOf(fields).map(({ key, checked }) => [key, checked.result]));
}

export function problemsOf(fields: ReadField[]): Record<string, string> {
  return Object.fromEntries(fields.flatMap(({ key, checked }) => (checked.accepted ? [] : [[key, checked.message]])));
}
