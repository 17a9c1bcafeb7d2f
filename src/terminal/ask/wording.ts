// What widgets and line mode both say about a prompt.
import type { CustomDescription, DateDescription, NumberDescription } from '../../prompt/description.ts';

/** The limits of a number or a date, as a list of one note or none. */
export function boundsInWords({ kind, min, max }: NumberDescription | DateDescription): string[] {
  if (min !== undefined && max !== undefined) return [`${min} to ${max}`];
  if (min !== undefined) return [`${min} or ${kind === 'date' ? 'later' : 'more'}`];

  return max === undefined ? [] : [`${max} or ${kind === 'date' ? 'earlier' : 'less'}`];
}

export function defaultInWords({ default: value }: CustomDescription): string {
  return typeof value === 'object' && value !== null ? JSON.stringify(value) : String(value ?? '');
}
