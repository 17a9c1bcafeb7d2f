import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type Driver from 'better-sqlite3';
import { bundle } from '../../../app/bundle.ts';
import { refuseConfig } from '../../../app/config/check.ts';
import { systemCodeOf } from '../../../base/errors.ts';
import { mapValues } from '../../../base/objects.ts';
import { openDatabase } from '../../../store/sqlite/driver.ts';
import { integerOf } from '../../values.ts';
import { type Database, DatabaseFailure, type RawRow, type Session } from '../database.ts';
import { doubleQuoted, type Sql } from '../sql.ts';
import { SQLITE } from './dialect.ts';

/** How long to retry while the application locks the file. The driver's own timeout would block the event loop. */
const BUSY_TIMEOUT = 15_000;
const KEPT_STATEMENTS = 200;

export async function openSqlite(file: string): Promise<Database> {
  if (!fs.existsSync(file)) refuseConfig(`sync.database names ${file}, which is not there. Create the database first.`);
  bundle?.assertDatabase();

  const driver = openDatabase(file, { fileMustExist: true, timeout: 0 }).defaultSafeIntegers();
  const statements = new Map<string, Driver.Statement>();
  let lastTask: Promise<unknown> = Promise.resolve();

  function prepare(text: string): Driver.Statement {
    if (statements.size >= KEPT_STATEMENTS) statements.clear();
    if (!statements.has(text)) statements.set(text, driver.prepare(text));

    return statements.get(text) as Driver.Statement;
  }

  async function run(text: string, values: readonly unknown[] = []): Promise<RawRow[]> {
    for (const deadline = Date.now() + BUSY_TIMEOUT; ; await sleep(1 + Math.random() * 10)) {
      try {
        const statement = prepare(text);
        if (statement.reader) return statement.all(values) as RawRow[];

        statement.run(values);
        return [];
      } catch (error) {
        const code = systemCodeOf(error) ?? '';
        if (!code.startsWith('SQLITE_BUSY') || Date.now() > deadline)
          throw new DatabaseFailure(error, /^SQLITE_(CONSTRAINT|MISMATCH|TOOBIG)/.test(code));
      }
    }
  }

  const session: Session = {
    query<Result>(statement: Sql): Promise<Result[]> {
      const values: unknown[] = [];
      const text = statement.render(doubleQuoted, (value) => (values.push(value) ? '?' : ''));

      return run(text, values) as Promise<Result[]>;
    },
    native: async (text, values) =>
      (await run(text, values)).map((row) =>
        mapValues(row, (value) => (typeof value === 'bigint' ? integerOf(value) : value)),
      ),
  };

  /** There is one connection, so nothing else may use it during a transaction. */
  function withLock<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = lastTask.then(work);
    lastTask = result.catch(() => {});

    return result;
  }

  async function transact<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    await run('BEGIN IMMEDIATE');

    try {
      const result = await work(session);
      await run('COMMIT');

      return result;
    } finally {
      if (driver.inTransaction) driver.exec('ROLLBACK');
    }
  }

  try {
    await run('PRAGMA synchronous = FULL');
    await run('PRAGMA foreign_keys = ON');
    // A batch touches pages all over the indexes. At the default of 1,000 pages, every batch would cause a checkpoint.
    await run('PRAGMA wal_autocheckpoint = 16000');
    await run('PRAGMA cache_size = -32000');
  } catch (error) {
    driver.close();
    throw error;
  }

  return {
    dialect: SQLITE,
    query: (statement) => withLock(() => session.query(statement)),
    native: (text, values) => withLock(() => session.native(text, values)),
    transaction: (work) => withLock(() => transact(work)),
    close: () => withLock(async () => void driver.close()),
  };
}
