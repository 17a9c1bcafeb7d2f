import { DatabaseSync, type DatabaseSyncInstance } from '@photostructure/sqlite';

export function databaseFile(name: unknown): string {
  return `storage/${name}.db`;
}

/** Does some work in one transaction. Closing the database rolls back what was not committed. */
export function withDatabase<Result>(file: string, work: (connection: DatabaseSyncInstance) => Result): Result {
  const connection = new DatabaseSync(file, { timeout: 5000 });

  try {
    connection.exec('BEGIN');
    const result = work(connection);
    connection.exec('COMMIT');

    return result;
  } finally {
    connection.close();
  }
}
