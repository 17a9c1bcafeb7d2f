// Checks a statement against its values. The drivers take NULL for a missing value, read an object as named
// parameters, skip a second statement, and may end a text at its first NUL, all without an error.

import type { SqlValue } from '../../../store/sqlite/driver.ts';
import type { Request } from './executor.ts';

/** Quoted text, quoted names and comments are matched whole, so that a `?` or a `;` inside them is not. */
const TOKEN = /'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]|--.*|\/\*[\s\S]*?(?:\*\/|$)|[?;]/g;
const COMMENT = /--.*|\/\*[\s\S]*?(?:\*\/|$)/g;
const TRIGGER = /^\s*CREATE\s+(TEMP(ORARY)?\s+)?TRIGGER\b/i;

export function bind(text: string, given: readonly unknown[]): Pick<Request, 'text' | 'values'> {
  const values = given.map(checked);
  let count = 0;

  const bound = text.replace(TOKEN, (token, position: number) => {
    if (token === ';' && hasCode(text.slice(position)) && !TRIGGER.test(text.replace(COMMENT, ' ')))
      throw new Error('A query can hold only one statement.');
    if (token !== '?') return token;

    const index = count++;
    const value = values[index];
    if (typeof value !== 'string' || !value.includes('\0')) return token;

    values[index] = JSON.stringify(Buffer.from(value).toString());
    return "(? ->> '$')";
  });
  if (count !== values.length) throw new Error(`The query has ${count} of "?", and was given ${values.length} values.`);

  return { text: bound, values };
}

function hasCode(text: string): boolean {
  return /[^\s;]/.test(text.replace(COMMENT, ' '));
}

function checked(value: unknown): SqlValue {
  if (value === undefined || value === null) return null;
  if (typeof value === 'string' || typeof value === 'number' || typeof value === 'bigint') return value;
  if (value instanceof Uint8Array) return value;

  throw new Error('SQLite can bind only numbers, strings, bigints, buffers and null.');
}
