import { setTimeout as sleep } from 'node:timers/promises';
import type { Store } from '../../run/model/store.ts';
import { accountTable, attemptTable, sessionTable, tokenTable } from './access-tables.ts';
import { Connection, storeFailure } from './connection.ts';
import { type Database, loadDriver } from './driver.ts';
import { SqliteFiles } from './files.ts';
import { itemTable } from './items.ts';
import { keyTable } from './keys.ts';
import { FORMAT_VERSION, migrate, readVersion } from './migrations.ts';
import { outboxTable } from './outbox.ts';
import { pollingQueue, scheduleTable } from './queue.ts';
import { resultCodeOf } from './result-codes.ts';
import { SqliteRuns } from './runs.ts';
import { lockTable, messageTable, migrationTable, workerTable } from './tables.ts';

/** How many milliseconds a write waits for another process's. */
const BUSY_TIMEOUT = 10_000;
/** In kilobytes. A larger cache would fill up with pages of output, and the system caches the file anyway. */
const CACHE_SIZE = 4096;

export interface SqliteStore extends Store {
  readonly connection: Connection;
}

export async function openSqliteStore(file: string): Promise<SqliteStore> {
  let database: Database | undefined;

  try {
    database = new (loadDriver().DatabaseSync)(file);
    database.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT}`);
    const found = readVersion(database, file);
    await useWriteAheadLog(database);
    database.exec('PRAGMA synchronous = FULL; PRAGMA secure_delete = ON; PRAGMA foreign_keys = ON');
    // On macOS, a plain fsync leaves the data in the drive's own cache.
    database.exec(`PRAGMA fullfsync = ON; PRAGMA cache_size = -${CACHE_SIZE}`);
    if (found < FORMAT_VERSION) migrate(database, file);

    const connection = new Connection(database, file);
    const files = new SqliteFiles(connection, file);

    return {
      connection,
      location: file,
      id: file,
      format: { version: FORMAT_VERSION, found },
      runs: new SqliteRuns(connection, files),
      items: itemTable(connection),
      files,
      keys: keyTable(connection, files),
      workers: workerTable(connection),
      locks: lockTable(connection),
      messages: messageTable(connection),
      accounts: accountTable(connection),
      tokens: tokenTable(connection),
      sessions: sessionTable(connection),
      attempts: attemptTable(connection),
      outbox: outboxTable(connection),
      migrations: migrationTable(connection),
      schedules: scheduleTable(connection),
      queue: pollingQueue(connection),
      close: async () => connection.close(),
    };
  } catch (error) {
    database?.close();
    throw storeFailure(file, error);
  }
}

/** SQLite ignores the busy timeout while it changes the journal mode, so retry when processes start together. */
async function useWriteAheadLog(database: Database): Promise<void> {
  const deadline = Date.now() + BUSY_TIMEOUT;

  for (;;) {
    try {
      database.exec('PRAGMA journal_mode = WAL');
      return;
    } catch (error) {
      if (resultCodeOf(error) !== 'BUSY' || Date.now() > deadline) throw error;
      await sleep(5 + Math.random() * 20);
    }
  }
}
