import type { FieldRequest } from '../pipeline.ts';
import type { Accepted, Checked } from '../request.ts';
import type { Earlier } from './fields.ts';
import { isInfo } from './plain-fields.ts';

/** Builds a field's request from the earlier values. Undefined while the field is hidden. */
export type FieldSource = (earlier: Earlier) => Promise<FieldRequest | undefined>;

/** A visible field, with the result of checking its value. */
export interface ReadField {
  key: string;
  request: FieldRequest;
  checked: Checked;
}

/** Checks a form's fields in order. Whether a field is visible depends on the valid values before it. */
export async function readFields(
  sources: Map<string, FieldSource>,
  check: (key: string, request: FieldRequest) => Promise<Checked>,
): Promise<ReadField[]> {
  const fields: ReadField[] = [];

  for (const [key, source] of sources) {
    const request = await source(resultsOf(fields)).catch((error: unknown) => {
      // A field function may throw because an earlier field has no valid value yet. Treat the field as hidden then.
      if (fields.every(({ checked }) => checked.accepted)) throw error;
      return undefined;
    });
    if (request) fields.push({ key, request, checked: await check(key, request) });
  }

  return fields;
}

/** Applies cross-field rules such as `same`. The error goes to the later field, which the user is answering. */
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
