import Database from 'better-sqlite3';

export function databaseFile(name: unknown): string {
  return `storage/${name}.db`;
}

/** Does some work in one transaction. */
export function withDatabase<Result>(file: string, work: (connection: Database.Database) => Result): Result {
  const connection = new Database(file);

  try {
    return connection.transaction(work)(connection);
  } finally {
    connection.close();
  }
}
