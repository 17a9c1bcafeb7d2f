// Transactions and group commit. Changes to runs go through `writeBatched`, so those of one event-loop turn share a
// transaction and one flush to disk. If one throws, the batch is rolled back and each is run again alone. Every change
// checks its own fence, the run's epoch and last event number (see runs.ts), and returns false if another worker has
// claimed the run. `write` flushes the batch first, so writes are stored in the order of the calls.

import { CuecardError, messageOf } from '../../base/errors.ts';
import { Batcher } from '../batcher.ts';
import { keyChanged } from '../failures.ts';
import type { Database, Statement } from './driver.ts';
import { watchPresence } from './presence.ts';
import { type ResultCode, resultCodeOf } from './result-codes.ts';

type Parameter = string | number | Uint8Array | null;

const ADVICE: Partial<Record<ResultCode, string>> = {
  FULL: 'The disk is full. Free some space, then try again.',
  IOERR: 'It could not be read or written. Check that its disk is sound and has room, then try again.',
  READONLY: 'It is read-only. Give this user write access to the file and its folder.',
  CANTOPEN: 'It cannot be opened. Check the path, and that this user may write to the file and its folder.',
  BUSY: 'Another process keeps it locked. Try again once that has finished.',
  NOTADB: 'It is not a SQLite database. Point CUECARD_DATABASE at another file.',
  CORRUPT: 'It is damaged. Restore it from a backup, or move it away to start afresh.',
};

/** A driver's error as one that names the database, the cause and the fix. */
export function storeFailure(file: string, cause: unknown): CuecardError {
  if (cause instanceof CuecardError) return cause;

  const code = resultCodeOf(cause);
  const advice = (code && ADVICE[code]) ?? messageOf(cause);
  return new CuecardError('store_failed', `The database ${file} cannot be used. ${advice}`, { cause });
}

/** An open SQLite database. Transactions are synchronous, so no command's code runs under the write lock. */
export class Connection {
  /** Once it is set, a write is refused unless the store still has this check of its key. */
  keyCheck: Uint8Array | undefined;

  readonly #database: Database;
  readonly #file: string;
  readonly #assertPresent: () => void;
  readonly #statements = new Map<string, Statement>();
  readonly #batcher = new Batcher<() => boolean, boolean>((works) => this.#writeAll(works));

  constructor(database: Database, file: string) {
    this.#database = database;
    this.#file = file;
    this.#assertPresent = watchPresence(file);
  }

  /** Runs queries in one snapshot. */
  read<Result>(work: () => Result): Promise<Result> {
    return this.#transact('BEGIN', work);
  }

  readOne<Row>(sql: string, ...parameters: Parameter[]): Promise<Row | undefined> {
    return this.read(() => this.get(sql, ...parameters));
  }

  readAll<Row>(sql: string, ...parameters: Parameter[]): Promise<Row[]> {
    return this.read(() => this.all(sql, ...parameters));
  }

  /** Runs statements that are stored together or not at all. */
  write<Result>(work: () => Result): Promise<Result> {
    this.#batcher.flush();

    return this.#transact('BEGIN IMMEDIATE', work);
  }

  /** As `write`, but shares its transaction with the other writes of this event-loop turn. */
  writeBatched(work: () => boolean): Promise<boolean> {
    return this.#batcher.add(work);
  }

  /** Runs one statement in a transaction of its own. Resolves to whether it changed a row. */
  change(sql: string, ...parameters: Parameter[]): Promise<boolean> {
    return this.write(() => this.run(sql, ...parameters) > 0);
  }

  async execute(sql: string, ...parameters: Parameter[]): Promise<void> {
    await this.change(sql, ...parameters);
  }

  /** Runs a statement, and returns the number of rows that it changed. */
  run(sql: string, ...parameters: Parameter[]): number {
    return this.#prepare(sql).run(...parameters.map(storable)).changes;
  }

  get<Row>(sql: string, ...parameters: Parameter[]): Row | undefined {
    return this.#prepare(sql).get(...parameters.map(storable)) as Row | undefined;
  }

  all<Row>(sql: string, ...parameters: Parameter[]): Row[] {
    return this.#prepare(sql).all(...parameters.map(storable)) as Row[];
  }

  iterate<Row>(sql: string, ...parameters: Parameter[]): Iterable<Row> {
    return this.#prepare(sql).iterate(...parameters.map(storable)) as Iterable<Row>;
  }

  /** Call this after a redaction: the write-ahead log still holds the old versions of changed rows. */
  truncateWal(): void {
    this.#database.exec('PRAGMA wal_checkpoint(TRUNCATE)');
  }

  close(): void {
    this.#batcher.flush();
    this.#database.close();
  }

  #writeAll(works: (() => boolean)[]): Promise<boolean>[] {
    let hasOneFailed = false;
    const stored = this.#transact('BEGIN IMMEDIATE', () => {
      hasOneFailed = true;
      const results = works.map((work) => work());
      hasOneFailed = false;

      return results;
    });
    if (!hasOneFailed || works.length === 1) return works.map(async (_, index) => (await stored)[index] === true);

    // One write threw and rolled the batch back. Run each alone, so that only that one fails.
    stored.catch(() => {});
    return works.map((work) => this.#transact('BEGIN IMMEDIATE', work));
  }

  async #transact<Result>(begin: string, work: () => Result): Promise<Result> {
    const isWrite = begin !== 'BEGIN';

    try {
      this.#assertPresent();
      this.run(begin);
      if (isWrite && this.keyCheck && !this.get('SELECT 1 FROM store WHERE key_check = ?', this.keyCheck))
        throw keyChanged(this.#file);

      const result = work();
      this.run('COMMIT');
      if (isWrite) this.#assertPresent();

      return result;
    } catch (error) {
      if (this.#database.isTransaction) this.run('ROLLBACK');
      throw storeFailure(this.#file, error);
    }
  }

  #prepare(sql: string): Statement {
    const statement = this.#statements.get(sql) ?? this.#database.prepare(sql);
    this.#statements.set(sql, statement);

    return statement;
  }
}

/** Some drivers end a text at its first NUL, so that "ada\0x" would find "ada". The PostgreSQL store replaces it too. */
function storable(value: Parameter): Parameter {
  return typeof value === 'string' && value.includes('\0') ? value.replaceAll('\0', '\ufffd') : (value ?? null);
}
