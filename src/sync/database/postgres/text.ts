import { integerOf, type Value } from '../../values.ts';
import type { Column } from '../database.ts';

export function decodeText({ kind }: Column, text: unknown): Value {
  if (typeof text !== 'string') return null;

  // Check the text too: the row may have been captured before the column became an integer.
  if (kind === 'integer' && /^-?\d+$/.test(text)) return integerOf(text);
  if (kind === 'float') return Number(text);
  if (kind === 'boolean') return text === 't';
  if (kind === 'binary') return Buffer.from(text.slice(2), 'hex');
  if (kind === 'padded') return text.replace(/(?<! ) +$/, '');

  return kind === 'instant' ? text.replace(/\+00$/, '') : text;
}

/** The fields of a row such as `(1,,"a ""b""")`. One that is empty and not quoted is null. */
export function fieldsOf(row: string): (string | null)[] {
  const fields: (string | null)[] = [];

  for (let start = 1; start < row.length; ) {
    const end = row[start] === '"' ? endOfQuoted(row, start) : endOfPlain(row, start);
    const field = row.slice(start, end);

    fields.push(field.startsWith('"') ? field.slice(1, -1).replace(/(["\\])\1/g, '$1') : field || null);
    start = end + 1;
  }

  return fields;
}

function endOfPlain(row: string, start: number): number {
  const comma = row.indexOf(',', start);

  return comma < 0 ? row.length - 1 : comma;
}

function endOfQuoted(row: string, start: number): number {
  let quote = row.indexOf('"', start + 1);
  while (quote >= 0 && row[quote + 1] === '"') quote = row.indexOf('"', quote + 2);

  return quote < 0 ? row.length - 1 : quote + 1;
}
