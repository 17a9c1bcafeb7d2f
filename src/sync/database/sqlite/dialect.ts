import { chunksOf, integerOf, type Value } from '../../values.ts';
import { type Capture, type Column, type Dialect, TRIGGER_PREFIX, type Trigger } from '../database.ts';
import { doubleQuoted, onConflictUpdate, raw, singleQuoted, sql } from '../sql.ts';
import { untagImage } from '../tagged.ts';
import { describe, listTables } from './schema.ts';

/** What a trigger reads in place of a column that has been dropped. */
const DROPPED = 'cuecard:dropped:5c1f0e7a';
const COLUMNS_PER_OBJECT = 50;
const NOW = "CAST((julianday('now') - 2440587.5) * 86400000 AS INTEGER)";
const VIA = "(SELECT body FROM cuecard_sync_state WHERE kind = 'via')";

export const SQLITE: Dialect = {
  name: 'SQLite',
  types: {
    serial: 'INTEGER PRIMARY KEY AUTOINCREMENT',
    word: 'TEXT',
    text: 'TEXT',
    identity: 'TEXT',
    keyed: 'WITHOUT ROWID',
    table: '',
  },
  forUpdate: raw(''),
  orUpdate: onConflictUpdate,
  overriding: raw(''),
  identityOf: (column) => sql`quote(${column})`,

  listTables,
  describe,

  // Text is read as JSON, because some drivers end it at its first NUL. `||` makes a column of JSON plain text first.
  select: (_column, reference) =>
    sql`CASE typeof(${reference}) WHEN 'text' THEN json_quote(${reference} || '') ELSE ${reference} END`,
  decode: (_column, selected) => (typeof selected === 'string' ? JSON.parse(selected) : valueFrom(selected)),
  decodeImage: (image) => untagImage(image, `t${DROPPED}`),

  triggersFor,
  listTriggers: (session) =>
    session.query(sql`
      SELECT name, tbl_name AS "table" FROM sqlite_master WHERE type = 'trigger' AND name GLOB ${`${TRIGGER_PREFIX}*`}`),
  async createTrigger(database, name, { definition }) {
    await database.native(`CREATE TRIGGER IF NOT EXISTS ${name} ${definition}`);
  },
  async dropTrigger(database, name) {
    await database.native(`DROP TRIGGER IF EXISTS ${doubleQuoted(name)}`);
  },
  // Triggers run on the application's connections, which lack our functions, so they read the origin from a row. That
  // is safe because SQLite has one writer at a time.
  setVia: (session, via) =>
    session.query(
      via === null
        ? sql`DELETE FROM cuecard_sync_state WHERE kind = 'via'`
        : sql`REPLACE INTO cuecard_sync_state (kind, name, body) VALUES ('via', '', ${via})`,
    ),
};

/** What the driver has read, with the types that handlers get from every database. */
export function valueFrom(read: unknown): Value {
  if (read instanceof Uint8Array) return Buffer.from(read);

  return typeof read === 'bigint' ? integerOf(read) : (read as Value);
}

function triggersFor(capture: Capture): Trigger[] {
  const { stream, table, key, isAssigned } = capture;
  const before = imageOf(key, 'OLD.');
  const after = `coalesce(${currentImage(capture)}, ${imageOf(key, 'NEW.')})`;
  const record = (old: string, current: string): string => `
    INSERT INTO cuecard_sync_outbox (stream, kind, old_row, new_row, via, made_at)
    VALUES ('${stream}', 'change', ${old}, ${current}, ${VIA}, ${NOW});`;

  const [oldKey, newKey] = ['OLD', 'NEW'].map((side) => `quote(${side}.${doubleQuoted(key[0]?.name ?? '')})`);
  const unassign = `DELETE FROM cuecard_sync_assignments WHERE stream = '${stream}' AND record =`;
  const reassign = `${unassign} ${newKey} AND record <> ${oldKey};
    UPDATE cuecard_sync_assignments SET record = ${newKey} WHERE stream = '${stream}' AND record = ${oldKey};`;

  const bodies = {
    INSERT: record('NULL', after),
    UPDATE: record(before, after) + (isAssigned ? reassign : ''),
    DELETE: record(before, 'NULL') + (isAssigned ? `${unassign} ${oldKey};` : ''),
  };
  return Object.entries(bodies).map(([event, body]) => ({
    table,
    definition: `AFTER ${event} ON ${doubleQuoted(table)} BEGIN ${body} END`,
  }));
}

/**
 * SQLite refuses to drop a column that a trigger reads from NEW, which would break the application's migrations. So
 * this selects the row from its table, inside an outer query that gives each column name a fallback value.
 */
function currentImage({ table, key, columns }: Capture): string {
  const standIns = columns.map(({ name }) => `'${DROPPED}' AS ${doubleQuoted(name)}`);
  const match = key.map(({ name }) => `${doubleQuoted(name)} = NEW.${doubleQuoted(name)}`).join(' AND ');

  return `(SELECT (SELECT ${imageOf(columns, '')} FROM ${doubleQuoted(table)} WHERE ${match})
    FROM (SELECT ${standIns.join(', ')}))`;
}

function imageOf(columns: readonly Column[], prefix: string): string {
  const pairs = columns.map(({ name }) => `${singleQuoted(name)}, ${tagged(prefix + doubleQuoted(name))}`);
  const objects = [...chunksOf(pairs, COLUMNS_PER_OBJECT)].map((chunk) => `json_object(${chunk.join(', ')})`);

  return `json_array(${objects.join(', ')})`;
}

function tagged(column: string): string {
  return `CASE typeof(${column}) WHEN 'text' THEN 't' || ${column} WHEN 'integer' THEN 'i' || ${column}
    WHEN 'real' THEN 'r' || quote(${column}) WHEN 'blob' THEN 'b' || hex(${column}) END`;
}
