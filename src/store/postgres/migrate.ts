import type { PoolClient } from 'pg';
import type { Cipher } from '../../base/cipher.ts';
import { CuecardError } from '../../base/errors.ts';
import { tooNew } from '../failures.ts';
import { checkFor, IF_LOST, opensCheck } from '../key.ts';
import type { Connection } from './connection.ts';
import { migrateQueue } from './queue.ts';
import { MIGRATIONS } from './schema.ts';

export const FORMAT_VERSION = MIGRATIONS.length;

const OLDEST_SERVER = 13;

interface SchemaState {
  id: string;
  /** 0 for an empty schema. */
  format: number;
  /** The queue's schema may be dropped, or left out of a backup. */
  hasQueue: boolean;
}

/** Checks the database and the key, and brings the tables up to date. `found` is the format that they had. */
export function migrate(
  connection: Connection,
  cipher: Cipher,
  takesAnyKey: boolean,
): Promise<{ id: string; found: number }> {
  const { schema, queueSchema } = connection.address;
  const required = takesAnyKey ? undefined : cipher;

  return connection.withClient(async (client) => {
    const first = await readSchemaState(connection, client, required);
    if (first.format === FORMAT_VERSION && first.hasQueue) return { id: first.id, found: first.format };

    // An advisory lock: when nodes start together, one migrates, and the others then find nothing to do.
    const lock = `hashtext('cuecard migration'), hashtext('${schema}')`;
    await client.query(`SELECT pg_advisory_lock(${lock})`);
    const { format: found } = await readSchemaState(connection, client, required);

    await migrateQueue(connection);
    if (found < FORMAT_VERSION) {
      await client.query('BEGIN');
      // Check first: even with IF NOT EXISTS, CREATE SCHEMA needs a permission that the schema's owner may lack.
      const { rowCount } = await client.query('SELECT FROM pg_namespace WHERE nspname = $1', [schema]);
      if (!rowCount) await client.query(`CREATE SCHEMA "${schema}"`);

      for (const migration of MIGRATIONS.slice(found)) await client.query(migration(queueSchema));
      if (found === 0) await client.query('INSERT INTO store (format, key_check) VALUES (0, $1)', [checkFor(cipher)]);
      await client.query('UPDATE store SET format = $1', [FORMAT_VERSION]);
      await client.query('COMMIT');
    }

    await client.query(`SELECT pg_advisory_unlock(${lock})`);
    return { id: (await readSchemaState(connection, client, required)).id, found };
  });
}

/** Throws if the server's version or encoding, the schema or the key cannot be used. */
async function readSchemaState(
  { address }: Connection,
  client: PoolClient,
  cipher: Cipher | undefined,
): Promise<SchemaState> {
  const { location, schema, queueSchema } = address;
  const refuse = (message: string): never => {
    throw new CuecardError('store_failed', message);
  };

  const survey = await client.query(
    `SELECT current_setting('server_version_num')::integer / 10000 AS major, current_setting('server_encoding') AS encoding,
       to_regnamespace($2) IS NOT NULL AS "hasQueue", count(*) > 0 AS "hasTables",
       count(*) FILTER (WHERE relname = 'store' AND attname = 'key_check') > 0 AS "isOurs"
     FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace JOIN pg_attribute ON attrelid = pg_class.oid
     WHERE nspname = $1 AND attnum > 0`,
    [schema, queueSchema],
  );
  const { major, encoding, hasQueue, hasTables, isOurs } = survey.rows[0];

  if (major < OLDEST_SERVER) refuse(`${location} is on PostgreSQL ${major}. Use ${OLDEST_SERVER} or newer.`);
  if (encoding !== 'UTF8')
    refuse(`${location} has the encoding ${encoding}. Use a database that was created with UTF8.`);
  if (!hasTables) return { id: '', format: 0, hasQueue };
  if (!isOurs) {
    const problem = `The schema ${schema} of ${location} holds another program's tables, so it was left as it is.`;
    refuse(`${problem} Name another with ?schema= in CUECARD_DATABASE.`);
  }

  const { id, format, key_check: keyCheck } = (await client.query(`SELECT * FROM "${schema}".store`)).rows[0];
  if (format > FORMAT_VERSION) throw tooNew(location, format, FORMAT_VERSION);
  if (!cipher || opensCheck(cipher, keyCheck)) return { id, format, hasQueue };

  const problem = `CUECARD_KEY is not the key that ${location} was set up with, or got from runs:rekey.`;
  throw new CuecardError('key_invalid', `${problem} Give every process the same key. ${IF_LOST}`);
}
