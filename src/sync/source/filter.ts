// A row filter is a list of comparisons such as `status=active`. It is never SQL, as it may come from another platform.
import { quote } from '../../base/wording.ts';
import type { Column, Dialect, Table } from '../database/database.ts';
import { fit } from '../database/rows.ts';
import { join, named, raw, type Sql, sql } from '../database/sql.ts';
import { refuse } from '../engine.ts';
import type { Value } from '../values.ts';
import { findColumn } from './key.ts';

export interface Comparison {
  column: string;
  operator: '=' | '!=' | '<' | '<=' | '>' | '>=';
  /** The alternatives of `a|b`: any one may match. */
  values: (string | null)[];
}

export function parseComparison(text: string): Comparison {
  const [, column = '', operator, rest = ''] = /^([^=!<>]+)(!=|<=|>=|=|<|>)([^=<>].*|)$/s.exec(text) ?? [];
  const values = (rest.trim().match(/(?<=^|\|)\s*("[^"]*"\s*(?=\||$)|[^|]*)/g) ?? []).map(readValue);
  const isOrder = operator !== '=' && operator !== '!=';

  if (!operator || !column.trim() || (isOrder && (values.length > 1 || values[0] === null)))
    refuse(
      `${quote(text)} is not a filter. Write one as status=active, role!=guest|bot, age>=18 or deleted_at=null.`,
      'filter',
    );

  return { column: column.trim(), operator: operator as Comparison['operator'], values };
}

export function compileFilter(dialect: Dialect, table: Table, filter: readonly string[]): (alias: string) => Sql[] {
  const compiled = filter.map(parseComparison).map(({ column: name, operator, values }) => {
    const column = findColumn(table, name, 'filter');
    const given = values.filter((value) => value !== null).map((value) => fit(dialect, column, typed(column, value)));

    return (alias: string): Sql => {
      const reference = named(name, alias);
      if (operator !== '=' && operator !== '!=') return sql`${reference} ${raw(operator)} ${given[0]}`;

      const isAmong = given.length > 0 ? sql`${reference} IN (${join(given)})` : raw('1 = 0');
      const isEqual = sql`(${values.includes(null) ? sql`${reference} IS NULL OR` : sql``} ${isAmong})`;
      // IS NOT TRUE makes `!=` match a null column too, which SQL's own `<>` would not.
      return operator === '=' ? isEqual : sql`(${isEqual} IS NOT TRUE)`;
    };
  });

  return (alias) => compiled.map((condition) => condition(alias));
}

function readValue(given: string): string | null {
  const text = given.trim();
  if (/^".*"$/s.test(text)) return text.slice(1, -1);

  return text.toLowerCase() === 'null' ? null : text;
}

function typed({ name, kind }: Column, text: string): Value {
  if (!['integer', 'boolean', 'decimal', 'float'].includes(kind)) return text;
  if (/^(true|false)$/i.test(text)) return text.toLowerCase() === 'true';

  // MySQL would compare any word as 0. Only the first digit is checked, as SQLite may keep dates in such a column.
  if (!/^-?\d/.test(text)) refuse(`${name} holds numbers, so it cannot be compared with ${quote(text)}.`, 'filter');
  return text;
}
