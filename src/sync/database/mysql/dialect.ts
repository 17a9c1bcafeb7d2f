import { type Capture, type Column, type Dialect, TRIGGER_PREFIX, type Trigger } from '../database.ts';
import { named, raw, type Sql, singleQuoted, sql } from '../sql.ts';
import { untag, untagImage } from '../tagged.ts';
import { describe, listTables } from './schema.ts';

export const STRICT_MODE = 'STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO,NO_ENGINE_SUBSTITUTION';

const UNKNOWN_COLUMN = 1054;
const NOW = "timestampdiff(MICROSECOND, '1970-01-01', utc_timestamp(3)) DIV 1000";

export const MYSQL: Dialect = {
  name: 'MySQL',
  types: {
    serial: 'bigint AUTO_INCREMENT PRIMARY KEY',
    word: 'varchar(190)',
    text: 'longtext',
    identity: 'varbinary(2048)',
    keyed: '',
    table: 'ENGINE = InnoDB CHARACTER SET utf8mb4 COLLATE utf8mb4_bin',
  },
  forUpdate: raw('FOR UPDATE'),
  orUpdate: (_key, columns) =>
    raw(`ON DUPLICATE KEY UPDATE ${columns.map((name) => `${name} = VALUES(${name})`).join()}`),
  overriding: raw(''),
  identityOf: (column) => sql`CAST(${column} AS BINARY)`,

  listTables,
  describe,

  select: tagged,
  decode: (_column, selected) => untag(selected),
  decodeImage: (image) => untagImage(image),

  triggersFor,
  listTriggers: (session) =>
    session.query(sql`
      SELECT trigger_name AS name, event_object_table AS \`table\` FROM information_schema.triggers
      WHERE trigger_schema = DATABASE() AND locate(${TRIGGER_PREFIX}, trigger_name) = 1`),
  createTrigger: (database, name, { definition }) =>
    database.transaction(async (session) => {
      // A trigger keeps the sql_mode of its creation. In strict mode, an odd value would fail the application's write.
      await session.native("SET sql_mode = ''");
      await session
        .native(`CREATE TRIGGER ${name} ${definition}`)
        .finally(() => session.native(`SET sql_mode = '${STRICT_MODE}'`));
    }),
  async dropTrigger(database, name) {
    await database.native(`DROP TRIGGER IF EXISTS ${backquoted(name)}`);
  },
  setVia: (session, via) => session.query(sql`SET @cuecard_via = ${via}`),
};

export function backquoted(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

function triggersFor({ stream, table, key, columns, isAssigned }: Capture): Trigger[] {
  const [before, keyAfter] = [imageOf(key, 'OLD'), imageOf(key, 'NEW')];
  // A row image larger than max_allowed_packet becomes null. Capture just the key then.
  const after = `coalesce(${imageOf(columns, 'NEW')}, ${keyAfter})`;
  const record = (old: string, current: string): string => `
    INSERT INTO cuecard_sync_outbox (stream, kind, old_row, new_row, via, made_at)
    VALUES ('${stream}', 'change', ${old}, ${current}, @cuecard_via, ${NOW});`;
  const recordRowOrKey = (old: string): string => tolerant(record(old, after), tolerant(record(old, keyAfter)));

  const [oldKey, newKey] = ['OLD', 'NEW'].map((side) => `CAST(${side}.${backquoted(key[0]?.name ?? '')} AS BINARY)`);
  const own = `WHERE stream = '${stream}' AND record =`;
  const reassign = `IF NOT ${oldKey} <=> ${newKey} THEN
    DELETE FROM cuecard_sync_assignments ${own} coalesce(${newKey}, ${oldKey});
    UPDATE cuecard_sync_assignments SET record = ${newKey} ${own} ${oldKey}; END IF;`;

  const bodies = {
    INSERT: recordRowOrKey('NULL'),
    UPDATE: recordRowOrKey(before) + (isAssigned ? reassign : ''),
    DELETE: record(before, 'NULL') + (isAssigned ? `DELETE FROM cuecard_sync_assignments ${own} ${oldKey};` : ''),
  };
  return Object.entries(bodies).map(([event, body]) => ({
    table,
    definition: `AFTER ${event} ON ${backquoted(table)} FOR EACH ROW ${tolerant(body).slice(0, -1)}`,
  }));
}

/** Ignores "unknown column": MySQL lets a trigger's column be dropped, which would then fail every write. */
function tolerant(statements: string, otherwise = 'BEGIN END;'): string {
  return `BEGIN DECLARE EXIT HANDLER FOR ${UNKNOWN_COLUMN} ${otherwise} ${statements} END;`;
}

function imageOf(columns: readonly Column[], side: 'OLD' | 'NEW'): string {
  const pairs = columns.map((column) => {
    const value = tagged(column, named(column.name, side)).render(backquoted, String);

    return `${singleQuoted(column.name.replaceAll('\\', '\\\\'))}, ${value}`;
  });

  return `json_object(${pairs.join(', ')})`;
}

function tagged({ kind }: Column, column: Sql): Sql {
  if (kind === 'binary') return sql`concat('b', hex(${column}))`;
  if (kind === 'integer') return sql`concat('i', ${column} + 0)`;
  // Convert to a double, since MySQL prints a float with only six digits.
  if (kind === 'float') return sql`concat('r', ${column} + 0e0)`;
  // Use a Unix time, since the text would be in the time zone of the application's session.
  if (kind === 'instant') return sql`concat('u', unix_timestamp(${column}))`;

  return sql`concat('t', CAST(${column} AS CHAR CHARACTER SET utf8mb4))`;
}
