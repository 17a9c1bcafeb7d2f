import type { PoolConnection } from 'mysql2/promise';
import { refuseConfig } from '../../../app/config/check.ts';
import { type Database, DatabaseFailure, missingDriver, pooled, type RawRow, type Session } from '../database.ts';
import type { Sql } from '../sql.ts';
import { backquoted, MYSQL, STRICT_MODE } from './dialect.ts';

/** The classes of SQLSTATE for truncation, bad values, constraints and a trigger's own errors. */
const ABOUT_DATA = /^(01|22|23|45)/;
/** Data errors that have only the generic SQLSTATE: a missing value, a wrong one, and a failed check. */
const ABOUT_DATA_TOO = [1364, 1366, 3819, 3988];

export async function openMysql(url: string): Promise<Database> {
  if (!URL.parse(url)?.pathname.slice(1))
    refuseConfig('write sync.database as mysql://user:password@host:3306/database, with the password percent-encoded.');

  const { default: mysql } = await import('mysql2/promise').catch(missingDriver('mysql2'));
  const pool = mysql.createPool({
    uri: url,
    connectionLimit: 8,
    charset: 'utf8mb4',
    supportBigNumbers: true,
    dateStrings: true,
  });
  const known = new WeakSet<object>();

  async function withConnection<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    const connection = await pool.getConnection().catch(fail);
    const session = sessionOf(connection);

    try {
      if (!known.has(connection.connection)) {
        await session.native(`SET time_zone = '+00:00', sql_mode = '${STRICT_MODE}', lock_wait_timeout = 2`);
        await session.native('SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED');
        known.add(connection.connection);
      }

      return await work(session);
    } catch (error) {
      await connection.query('ROLLBACK').catch(() => connection.destroy());
      throw error;
    } finally {
      connection.release();
    }
  }

  return { dialect: MYSQL, ...pooled(withConnection, 'COMMIT'), close: () => pool.end().catch(() => {}) };
}

function sessionOf(connection: PoolConnection): Session {
  async function native(text: string, values?: readonly unknown[]): Promise<RawRow[]> {
    const [result] = await connection.query(text, values && [...values]).catch(fail);

    return Array.isArray(result) ? (result as RawRow[]) : [];
  }

  // Client-side escaping is safe here, because we set the session's sql_mode and character set.
  const escaped = (value: unknown): string => connection.escape(value);

  return {
    native,
    query: <Result>(statement: Sql) => native(statement.render(backquoted, escaped)) as Promise<Result[]>,
  };
}

function fail(error: unknown): never {
  const { sqlState = '', errno = 0 } = Object(error) as { sqlState?: string; errno?: number };

  throw new DatabaseFailure(error, ABOUT_DATA.test(sqlState) || ABOUT_DATA_TOO.includes(errno));
}
