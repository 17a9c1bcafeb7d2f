import type { Row } from '../../values.ts';
import { columnOf, type Database, type Dialect, type Table, TRIGGER_PREFIX } from '../database.ts';
import { doubleQuoted, onConflictUpdate, raw, singleQuoted, sql } from '../sql.ts';
import { describe, listTables } from './schema.ts';
import { decodeText, fieldsOf } from './text.ts';

/** Pins the text form of every value, in sync's sessions and in the trigger, whatever the application has set. */
export const TEXT_SETTINGS = [
  "SET TimeZone = 'UTC'",
  "SET DateStyle = 'ISO'",
  "SET IntervalStyle = 'postgres'",
  "SET bytea_output = 'hex'",
  'SET extra_float_digits = 3',
];

/** The trigger function. It names no column, so migrations cannot break it. Arguments: stream, assigned key. */
const CAPTURE = `
  DECLARE
    names text := to_json(ARRAY(
      SELECT attname FROM pg_attribute WHERE attrelid = TG_RELID AND attnum > 0 AND NOT attisdropped ORDER BY attnum
    ))::text || chr(10);
    old_text text := CASE WHEN TG_OP <> 'INSERT' THEN OLD::text END;
    new_text text := CASE WHEN TG_OP <> 'DELETE' THEN NEW::text END;
    old_key text;
    new_key text;
  BEGIN
    IF old_text = new_text THEN RETURN NULL; END IF;

    INSERT INTO cuecard_sync_outbox (stream, kind, old_row, new_row, via, made_at)
    VALUES (TG_ARGV[0], 'change', names || old_text, names || new_text,
      nullif(current_setting('cuecard.via', true), ''), extract(epoch FROM clock_timestamp()) * 1000);
    IF TG_NARGS < 2 OR TG_OP = 'INSERT' THEN RETURN NULL; END IF;

    old_key := to_jsonb(OLD) ->> TG_ARGV[1];
    IF TG_OP = 'UPDATE' THEN new_key := to_jsonb(NEW) ->> TG_ARGV[1]; END IF;
    IF old_key IS DISTINCT FROM new_key THEN
      DELETE FROM cuecard_sync_assignments WHERE stream = TG_ARGV[0] AND record = coalesce(new_key, old_key);
      UPDATE cuecard_sync_assignments SET record = new_key WHERE stream = TG_ARGV[0] AND record = old_key;
    END IF;
    RETURN NULL;
  END`;

export const POSTGRES: Dialect = {
  name: 'PostgreSQL',
  types: {
    serial: 'bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY',
    word: 'text COLLATE "C"',
    text: 'text',
    identity: 'text',
    keyed: '',
    table: '',
  },
  forUpdate: raw('FOR UPDATE'),
  orUpdate: onConflictUpdate,
  overriding: raw('OVERRIDING SYSTEM VALUE'),
  identityOf: (column) => sql`(to_jsonb(${column}) #>> '{}')`,

  listTables,
  describe,

  select: (_column, reference) => reference,
  decode: decodeText,
  decodeImage,

  triggersFor({ stream, table, key, isAssigned }) {
    const values = [stream, ...(isAssigned ? key.map(({ name }) => name) : [])].map(singleQuoted);
    const action = `FOR EACH ROW EXECUTE FUNCTION cuecard_sync_capture(${values.join(', ')})`;

    return [{ table, definition: `AFTER INSERT OR UPDATE OR DELETE ON ${doubleQuoted(table)} ${action}` }];
  },
  listTriggers: (session) =>
    session.query(sql`
      SELECT tgname AS name, relname AS "table" FROM pg_trigger JOIN pg_class c ON c.oid = tgrelid
      WHERE starts_with(tgname, ${TRIGGER_PREFIX}) AND tgparentid = 0 AND pg_table_is_visible(c.oid)`),
  async createTrigger(database, name, { definition }) {
    const [home] = await database.native(
      "SELECT relnamespace::regnamespace::text AS schema FROM pg_class WHERE oid = 'cuecard_sync_outbox'::regclass",
    );

    // SECURITY DEFINER, so that the application's role needs no rights on sync's tables.
    await alter(database, [
      `CREATE OR REPLACE FUNCTION cuecard_sync_capture() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER
        SET search_path = ${home?.schema}, pg_temp ${TEXT_SETTINGS.join(' ')} AS $$${CAPTURE}$$`,
      'REVOKE ALL ON FUNCTION cuecard_sync_capture() FROM PUBLIC',
      `CREATE TRIGGER ${name} ${definition}`,
    ]);
  },
  dropTrigger: (database, name, table) =>
    alter(database, [`DROP TRIGGER IF EXISTS ${doubleQuoted(name)} ON ${doubleQuoted(table)}`]),
  setVia: (session, via) => session.query(sql`SELECT set_config('cuecard.via', ${via ?? ''}, true)`),
};

/** Runs DDL with a short lock timeout, because the application's writes queue behind it while it waits. */
function alter(database: Database, statements: string[]): Promise<void> {
  return database.transaction(async (session) => {
    for (const statement of ["SET LOCAL lock_timeout = '2s'", ...statements]) await session.native(statement);
  });
}

/** An image is a line with the names of the columns, and then the row. */
function decodeImage(image: string, table: Table): Row {
  const lineEnd = image.indexOf('\n');
  const names: string[] = JSON.parse(image.slice(0, lineEnd));
  const fields = fieldsOf(image.slice(lineEnd + 1));

  return Object.fromEntries(
    names.flatMap((name, index) => {
      const column = columnOf(table, name);

      return column ? [[name, decodeText(column, fields[index])]] : [];
    }),
  );
}
