import type { Cipher } from '../../base/cipher.ts';
import type { Store } from '../../run/model/store.ts';
import { surveyQuery, suspectsQuery } from '../queue-queries.ts';
import { accountTable, attemptTable, sessionTable, tokenTable } from './access-tables.ts';
import { readAddress } from './address.ts';
import { Connection } from './connection.ts';
import { loadDriver } from './drivers.ts';
import { PostgresFiles } from './files.ts';
import { itemTable } from './items.ts';
import { keyTable } from './keys.ts';
import { FORMAT_VERSION, migrate } from './migrate.ts';
import { consumeJobs } from './queue.ts';
import { PostgresRuns } from './runs.ts';
import { PostgresSignals } from './signals.ts';
import { lockTable, messageTable, migrationTable, outboxTable, scheduleTable } from './tables.ts';
import { workerTable } from './workers.ts';

export interface PostgresStore extends Store {
  readonly connection: Connection;
}

/** Opens a PostgreSQL store and migrates it. Unless it `takesAnyKey`, it first refuses any key but the store's. */
export async function openPostgresStore(url: string, cipher: Cipher, takesAnyKey = false): Promise<PostgresStore> {
  const address = readAddress(url);
  const connection = new Connection(await loadDriver(), address);
  const { id, found } = await migrate(connection, cipher, takesAnyKey).catch(async (error: unknown) => {
    await connection.close();
    throw error;
  });

  const workers = workerTable(connection);
  const signals = new PostgresSignals(connection);
  let closing: Promise<void> | undefined;

  return {
    connection,
    location: address.location,
    id,
    format: { version: FORMAT_VERSION, found },
    runs: new PostgresRuns(connection),
    items: itemTable(connection),
    files: new PostgresFiles(connection),
    keys: keyTable(connection),
    workers,
    locks: lockTable(connection),
    messages: messageTable(connection),
    accounts: accountTable(connection),
    tokens: tokenTable(connection),
    sessions: sessionTable(connection),
    attempts: attemptTable(connection),
    outbox: outboxTable(connection),
    migrations: migrationTable(connection),
    schedules: scheduleTable(connection),
    queue: {
      consume: (handler) => consumeJobs(connection, handler),
      findSuspects: (now) => connection.all(suspectsQuery('$1'), now),
      survey: (dueBy) => connection.all(surveyQuery('$1'), dueBy),
    },
    signals,
    close: () => (closing ??= Promise.all([workers.close(), signals.close()]).then(() => connection.close())),
  };
}
