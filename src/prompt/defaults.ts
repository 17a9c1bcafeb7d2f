import { toJson } from '../base/json.ts';
import { isObject } from '../base/objects.ts';
import type { FieldDescription } from './description.ts';

/** The default that a front end is shown. */
export function defaultOf(field: FieldDescription): unknown {
  return 'default' in field ? field.default : undefined;
}

/** Whether a raw value is the default that a field shows. Front ends send that back as a value of its own. */
export function isShownDefault(field: FieldDescription, raw: unknown): boolean {
  const isSearch = field.kind === 'search' || field.kind === 'multisearch';
  const textOf = (item: unknown): string => {
    const value = isSearch && isObject(item) ? item.value : item;

    return typeof value === 'object' ? JSON.stringify(toJson(value)) : String(value);
  };
  const itemsOf = (value: unknown): string => JSON.stringify([value ?? []].flat().map(textOf).filter(Boolean).sort());

  return itemsOf(raw) === itemsOf(defaultOf(field));
}
