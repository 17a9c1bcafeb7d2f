// The code that touches the application's SQLite file. Both functions are also run from their text in another process,
// so they use nothing from outside their own bodies, and declare no function that a bundler would wrap to keep its name.

import type { Database, DatabaseClass, Driver, SqlValue, Statement } from '../../../store/sqlite/driver.ts';
import type { RawRow } from '../database.ts';
import type { blockingPipe } from './blocking-pipe.ts';

export interface Request {
  text: string;
  values: SqlValue[];
  /** Set inside a transaction. SQLite ends one by itself at some errors, and what follows must not be committed. */
  needsTransaction: boolean;
}

export interface Reply {
  rows: RawRow[];
  error?: { message: string; errcode: number | undefined };
}

export interface Executor {
  execute(requests: Request[]): Reply[];
  close(): void | Promise<void>;
}

/** Opens the file at the first request, so that a failure to do so is a reply like any other. */
export function createExecutor(DatabaseSync: DatabaseClass, file: string): Executor {
  const KEPT_STATEMENTS = 200;
  const statements = new Map<string, Statement>();
  let database: Database | undefined;

  return {
    execute(requests) {
      return requests.map(({ text, values, needsTransaction }) => {
        try {
          database ??= new DatabaseSync(file);
          if (needsTransaction && !database.isTransaction) throw new Error('Its transaction was rolled back.');
          if (statements.size >= KEPT_STATEMENTS) statements.clear();

          const statement = statements.get(text) ?? database.prepare(text);
          statements.set(text, statement);
          statement.setReadBigInts(true);

          return { rows: statement.all(...values) as RawRow[] };
        } catch (cause) {
          const { message, errcode } = cause as Error & { errcode?: number };

          return { rows: [], error: { message, errcode } };
        }
      });
    },
    close() {
      database?.close();
    },
  };
}

/** The main function of that process. It answers requests until its input ends, as it does when its parent dies. */
export function serveRequests(create: typeof createExecutor, connect: typeof blockingPipe): void {
  const [, file = '', binary] = process.argv;
  const addon = { exports: {} };
  if (binary) process.dlopen(addon, binary);

  // A service manager signals every process of a service, and the parent needs this one while it stops.
  process.on('SIGINT', () => {}).on('SIGTERM', () => {});

  const { DatabaseSync } = (binary ? addon.exports : process.getBuiltinModule('node:sqlite')) as Driver;
  const executor = create(DatabaseSync, file);
  const pipe = connect(0, 1);
  try {
    for (;;) pipe.send(executor.execute(pipe.receive<Request[]>()));
  } finally {
    executor.close();
  }
}
