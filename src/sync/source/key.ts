// Chooses the columns that identify a table's records across platforms.
import { didYouMean, listOf, quote } from '../../base/wording.ts';
import { type Column, columnOf, isUnique, type Table } from '../database/database.ts';
import { refuse } from '../engine.ts';

interface Choice {
  /** The sync's `identifier` setting. Empty for the default. */
  asked: readonly string[];
  /** The key that the stream has used so far. It is kept while it still fits. */
  pinned: readonly string[] | undefined;
  identifiers: readonly string[];
}

export function chooseKey(table: Table, { asked, pinned, identifiers }: Choice): Column[] {
  const fits = (names: readonly string[]): boolean =>
    names.length > 0 && names.every((name) => columnOf(table, name)) && isUnique(table, names);
  const columnsOf = (names: readonly string[]): Column[] => names.map((name) => findColumn(table, name, 'identifier'));

  if (asked.length > 0) {
    const key = columnsOf(asked);
    if (fits(asked)) return key;

    refuse(
      `${table.name} has no unique index on ${listOf(asked.map(quote), 'and')}. Add one to match by it.`,
      'identifier',
    );
  }

  // A join table has no identifier of its own, so a unique index over its foreign keys serves as one.
  const links = table.uniques.filter((names) => table.foreignKeys.some(({ column }) => names.includes(column)));
  const natural = [table.primaryKey, ...links].filter((names) => !names.some((name) => isCounter(table, name)));
  const found = [pinned ?? [], ...identifiers.map((name) => [name]), ...natural].find(fits);
  if (found) return columnsOf(found);

  const others = table.uniques.filter((names) => names.length === 1).flat();
  const offer = others.length > 0 ? `, or name one with --identifier: ${listOf(others, 'or')}` : '';
  return refuse(
    `${table.name} has no unique column called ${listOf(identifiers, 'or')} to match records by. Add one${offer}.`,
    'identifier',
  );
}

/** Whether a column is an auto-increment id, whose values differ between platforms. */
export function isCounter(table: Table, name: string): boolean {
  return Boolean(columnOf(table, name)?.isAutoIncrement) && !table.foreignKeys.some(({ column }) => column === name);
}

/** `field` is the input to blame if the column does not exist. */
export function findColumn(table: Table, name: string, field: string): Column {
  const known = table.columns.map((column) => column.name);

  return (
    columnOf(table, name) ?? refuse(`${table.name} has no column ${quote(name)}.${didYouMean(name, known)}`, field)
  );
}
