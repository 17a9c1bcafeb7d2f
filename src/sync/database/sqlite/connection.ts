import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { refuseConfig } from '../../../app/config/check.ts';
import { type Deferred, defer } from '../../../base/deferred.ts';
import { CuecardError, messageOf } from '../../../base/errors.ts';
import { mapValues } from '../../../base/objects.ts';
import { resultCodeOf } from '../../../store/sqlite/result-codes.ts';
import { type Database, DatabaseFailure, type RawRow, type Session } from '../database.ts';
import { doubleQuoted, type Sql } from '../sql.ts';
import { bind } from './bind.ts';
import { SQLITE, valueFrom } from './dialect.ts';
import type { Executor, Reply, Request } from './executor.ts';
import { startExecutor } from './own-process.ts';

/** How long to retry while the application locks the file. SQLite's own timeout would block the event loop. */
const BUSY_TIMEOUT = 15_000;

const SETTINGS = [
  'PRAGMA synchronous = FULL',
  'PRAGMA fullfsync = ON',
  'PRAGMA foreign_keys = ON',
  // A batch touches pages all over the indexes. At the default of 1,000 pages, every batch would cause a checkpoint.
  'PRAGMA wal_autocheckpoint = 16000',
  'PRAGMA cache_size = -32000',
];

export async function openSqlite(file: string): Promise<Database> {
  const connection = new Connection(file);
  await connection.withLock(async () => {});

  return {
    dialect: SQLITE,
    query: (statement) => connection.withLock(() => connection.query(statement)),
    native: (text, values) => connection.withLock(() => connection.native(text, values)),
    transaction: (work) => connection.withLock(() => connection.transact(work)),
    close: () => connection.close(),
  };
}

class Connection implements Session {
  readonly #file: string;
  /** Undefined before the first task, and after its process has died. */
  #executor: Executor | undefined;
  #lastTask: Promise<unknown> = Promise.resolve();
  readonly #unsent: { request: Request; reply: Deferred<Reply> }[] = [];
  #isTransaction = false;
  #isClosed = false;

  constructor(file: string) {
    this.#file = file;
  }

  query<Result>(statement: Sql): Promise<Result[]> {
    const values: unknown[] = [];
    const text = statement.render(doubleQuoted, (value) => (values.push(value) ? '?' : ''));

    return this.#run(text, values) as Promise<Result[]>;
  }

  async native(text: string, values: readonly unknown[] = []): Promise<RawRow[]> {
    return (await this.#run(text, values)).map((row) => mapValues(row, valueFrom));
  }

  /** There is one connection, so tasks take turns. It is opened anew only between them, never inside a transaction. */
  withLock<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.#lastTask.then(async () => {
      if (!this.#executor && !this.#isClosed) await this.#open();
      return work();
    });
    this.#lastTask = result.catch(() => {});

    return result;
  }

  async transact<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    await this.#run('BEGIN IMMEDIATE');
    this.#isTransaction = true;

    try {
      const result = await work(this);
      await this.#run('COMMIT');

      return result;
    } catch (error) {
      // It fails if SQLite has rolled back by itself, or its process has died.
      await this.#run('ROLLBACK').catch(() => {});
      throw error;
    } finally {
      this.#isTransaction = false;
    }
  }

  close(): Promise<void> {
    const closed = this.#lastTask.then(() => {
      this.#isClosed = true;
      return this.#disconnect();
    });
    this.#lastTask = closed;

    return closed;
  }

  async #open(): Promise<void> {
    if (!fs.existsSync(this.#file))
      refuseConfig(`sync.database names ${this.#file}, which is not there. Create the database first.`);

    try {
      this.#executor = startExecutor(this.#file);
      for (const setting of SETTINGS) await this.#run(setting);
    } catch (error) {
      await this.#disconnect();
      throw error instanceof CuecardError ? error : new DatabaseFailure(error, false);
    }
  }

  async #disconnect(): Promise<void> {
    const executor = this.#executor;
    this.#executor = undefined;
    await executor?.close();
  }

  async #run(text: string, values: readonly unknown[] = []): Promise<RawRow[]> {
    for (const deadline = Date.now() + BUSY_TIMEOUT; ; await sleep(1 + Math.random() * 10)) {
      const { rows, error } = await this.#execute(text, values).catch((cause: unknown) => {
        throw new DatabaseFailure(cause, false);
      });
      if (!error) return rows;

      const code = resultCodeOf(error);
      if (code === 'BUSY' && Date.now() <= deadline) continue;

      throw new DatabaseFailure(new Error(error.message), ['CONSTRAINT', 'MISMATCH', 'TOOBIG'].includes(code ?? ''));
    }
  }

  /** Statements that are started side by side travel together. Nothing but promises runs before they are sent. */
  async #execute(text: string, values: readonly unknown[]): Promise<Reply> {
    const request = { ...bind(text, values), needsTransaction: this.#isTransaction };
    const reply = defer<Reply>();
    if (this.#unsent.push({ request, reply }) === 1) process.nextTick(() => this.#send());

    return reply.promise;
  }

  #send(): void {
    const sent = this.#unsent.splice(0);

    try {
      if (!this.#executor) throw new Error('It is closed.');

      const replies = this.#executor.execute(sent.map(({ request }) => request));
      for (const [index, { reply }] of sent.entries()) reply.resolve(replies[index] as Reply);
    } catch (cause) {
      void this.#disconnect();
      for (const { reply } of sent) reply.reject(new Error(`The connection was lost. ${messageOf(cause)}`, { cause }));
    }
  }
}
