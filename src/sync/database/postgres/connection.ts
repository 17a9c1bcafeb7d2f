import type { PoolClient } from 'pg';
import { systemCodeOf } from '../../../base/errors.ts';
import { type Database, DatabaseFailure, missingDriver, pooled, type Session } from '../database.ts';
import { doubleQuoted, type Sql } from '../sql.ts';
import { POSTGRES, TEXT_SETTINGS } from './dialect.ts';

const AS_TEXT = { getTypeParser: () => (text: string) => text };
/** The classes of SQLSTATE for bad values, constraints, limits, checks and a trigger's own errors. */
const ABOUT_DATA = /^(22|23|27|44|54|P0)/;
const SET_UP = [
  ...TEXT_SETTINGS,
  'SET standard_conforming_strings = on',
  "SET default_transaction_isolation = 'read committed'",
  // A process that is paused must not keep the application's rows locked.
  "SET idle_in_transaction_session_timeout = '60s'",
].join('; ');

export async function openPostgres(connectionString: string): Promise<Database> {
  const { default: pg } = await import('pg').catch(missingDriver('pg'));
  const pool = new pg.Pool({
    connectionString,
    max: 8,
    keepAlive: true,
    allowExitOnIdle: true,
    connectionTimeoutMillis: 10_000,
    application_name: 'cuecard sync',
  }).on('error', () => {});
  const known = new WeakSet<PoolClient>();

  async function withClient<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    const client = await pool.connect().catch(fail);
    let isSound = false;

    try {
      if (!known.has(client))
        await client
          .on('error', () => {})
          .query(SET_UP)
          .catch(fail);
      known.add(client);
      const result = await work(sessionOf(client));
      isSound = true;

      return result;
    } finally {
      isSound ||= known.has(client) && Boolean(await client.query('ROLLBACK').catch(() => false));
      client.release(!isSound);
    }
  }

  // If a handler swallowed an error, a bare COMMIT would roll back silently. The SELECT makes that fail.
  return { dialect: POSTGRES, ...pooled(withClient, 'SELECT; COMMIT'), close: () => pool.end() };
}

function sessionOf(client: PoolClient): Session {
  return {
    async query<Result>(statement: Sql): Promise<Result[]> {
      const values: unknown[] = [];
      const text = statement.render(doubleQuoted, (value) => `$${values.push(value)}`);

      return (await client.query({ text, values, types: AS_TEXT }).catch(fail)).rows;
    },
    native: async (text, values = []) => (await client.query(text, [...values]).catch(fail)).rows,
  };
}

function fail(error: unknown): never {
  throw new DatabaseFailure(error, ABOUT_DATA.test(systemCodeOf(error) ?? ''));
}
