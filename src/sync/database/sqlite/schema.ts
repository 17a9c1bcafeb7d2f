import type { Column, ForeignKey, Kind, Session, Table } from '../database.ts';
import { sql } from '../sql.ts';

interface ColumnRow {
  name: string;
  type: string;
  notnull: bigint;
  dflt_value: string | null;
  pk: bigint;
  hidden: bigint;
}

/** The first four are SQLite's own rules for a column's affinity. */
const KINDS: [RegExp, Kind][] = [
  [/INT/i, 'integer'],
  [/CHAR|CLOB|TEXT/i, 'text'],
  [/BLOB/i, 'binary'],
  [/REAL|FLOA|DOUB/i, 'float'],
  [/BOOL/i, 'boolean'],
  [/DEC|NUM/i, 'decimal'],
];

export async function listTables(session: Session): Promise<string[]> {
  const found = await session.query<{ name: string }>(sql`
    SELECT name FROM pragma_table_list WHERE schema = 'main' AND type = 'table' AND name NOT GLOB 'sqlite_*' ORDER BY name`);

  return found.map(({ name }) => name);
}

export async function describe(session: Session, name: string): Promise<Table | undefined> {
  const rows = await session.query<ColumnRow>(sql`
    SELECT c.* FROM sqlite_master m, pragma_table_xinfo(m.name) c WHERE m.type = 'table' AND m.name = ${name}`);
  if (rows.length === 0) return undefined;

  const indexes = await session.query<{ origin: string; columns: string }>(sql`
    SELECT origin, (SELECT json_group_array(name) FROM pragma_index_info(i.name)) AS columns
    FROM pragma_index_list(${name}) i WHERE "unique" AND NOT partial ORDER BY origin <> 'pk', name`);
  const uniques = indexes
    .map(({ columns }) => JSON.parse(columns) as (string | null)[])
    .filter((names): names is string[] => !names.includes(null));
  // A primary key without an index of its own is an alias of the rowid.
  const rowId = indexes.some(({ origin }) => origin === 'pk') ? undefined : rows.find(({ pk }) => pk > 0n);

  const foreignKeys = await session.query<ForeignKey>(sql`
    SELECT f."from" AS "column", m.name AS "table",
      (SELECT name FROM pragma_table_info(m.name) WHERE iif(f."to" IS NULL, pk = 1, name = f."to" COLLATE NOCASE)) AS "to"
    FROM pragma_foreign_key_list(${name}) f JOIN sqlite_master m ON m.name = f."table" COLLATE NOCASE
    GROUP BY f.id HAVING count(*) = 1`);

  return {
    name,
    columns: rows.map((row) => columnOf(row, row === rowId)),
    primaryKey: rows
      .filter(({ pk }) => pk > 0n)
      .sort((one, other) => Number(one.pk - other.pk))
      .map((row) => row.name),
    uniques: rowId ? [[rowId.name], ...uniques] : uniques,
    foreignKeys,
  };
}

function columnOf({ name, type, notnull, dflt_value, hidden }: ColumnRow, isAutoIncrement: boolean): Column {
  const isGenerated = hidden > 0n;

  return {
    name,
    type,
    kind: KINDS.find(([pattern]) => pattern.test(type))?.[1] ?? 'other',
    scale: null,
    isRequired: notnull > 0n && dflt_value === null && !isAutoIncrement && !isGenerated,
    isAutoIncrement,
    isGenerated,
  };
}
