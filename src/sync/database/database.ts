// The interface between sync and an application's database. Each dialect implements it.
import { CuecardError, explainAbsence, messageOf } from '../../base/errors.ts';
import type { Row, Value } from '../values.ts';
import type { Sql } from './sql.ts';

export const TRIGGER_PREFIX = '_cuecard_sync_';

/** An `instant` has a time zone, and a `timestamp` has none. `padded` text is filled up with spaces. */
export type Kind =
  | 'text'
  | 'padded'
  | 'uuid'
  | 'integer'
  | 'decimal'
  | 'float'
  | 'boolean'
  | 'binary'
  | 'timestamp'
  | 'instant'
  | 'other';

export interface Column {
  name: string;
  kind: Kind;
  /** The type's name in the database. */
  type: string;
  /** How many digits it keeps after the point, where that is limited. */
  scale: number | null;
  /** Whether an insert must give it a value. */
  isRequired: boolean;
  isAutoIncrement: boolean;
  isGenerated: boolean;
}

export interface ForeignKey {
  column: string;
  table: string;
  to: string;
}

export interface Table {
  name: string;
  columns: Column[];
  /** Empty if the table has none. */
  primaryKey: string[];
  /** The columns of each unique index, including the primary key. */
  uniques: string[][];
  /** Single-column foreign keys only. */
  foreignKeys: ForeignKey[];
}

export type RawRow = Record<string, unknown>;

export interface Session {
  query<Result = RawRow>(statement: Sql): Promise<Result[]>;
  /** Runs SQL with the driver's own placeholders and types. */
  native(text: string, values?: readonly unknown[]): Promise<RawRow[]>;
}

export interface Database extends Session {
  dialect: Dialect;
  transaction<Result>(work: (session: Session) => Promise<Result>): Promise<Result>;
  close(): Promise<void>;
}

/** What a stream's triggers are to record. */
export interface Capture {
  stream: string;
  table: string;
  key: Column[];
  columns: Column[];
  /** Whether the triggers must also move a record's assignment when its identifier changes. */
  isAssigned: boolean;
}

export interface Trigger {
  table: string;
  /** The SQL after `CREATE TRIGGER <name>`. */
  definition: string;
}

export interface Dialect {
  name: 'SQLite' | 'PostgreSQL' | 'MySQL';
  /** The column types of sync's own tables, and what follows a table's definition. */
  types: { serial: string; word: string; text: string; identity: string; keyed: string; table: string };
  /** Locks the rows that a `SELECT` finds. */
  forUpdate: Sql;
  /** The clause that turns an `INSERT` into an upsert. */
  orUpdate(key: readonly string[], columns: readonly string[]): Sql;
  /** Lets an `INSERT` give an auto-increment column its value. */
  overriding: Sql;
  /** Converts an identifier column to the form in which `cuecard_sync_assignments` stores it. */
  identityOf(column: Sql): Sql;

  listTables(session: Session): Promise<string[]>;
  describe(session: Session, table: string): Promise<Table | undefined>;

  /** Selects a column so that `decode` gives the same value as `decodeImage` does. */
  select(column: Column, reference: Sql): Sql;
  decode(column: Column, selected: unknown): Value;
  /** Parses a row image that a trigger has captured. Columns that it could not capture are missing. */
  decodeImage(image: string, table: Table): Row;

  triggersFor(capture: Capture): Trigger[];
  listTriggers(session: Session): Promise<{ name: string; table: string }[]>;
  createTrigger(database: Database, name: string, trigger: Trigger): Promise<void>;
  dropTrigger(database: Database, name: string, table: string): Promise<void>;
  /** Tags the transaction's next writes with their origin, to prevent loops. Reset it to null before the commit. */
  setVia(session: Session, via: string | null): Promise<unknown>;
}

export class DatabaseFailure extends CuecardError {
  /** Whether the row's values caused it, as with a constraint violation, so a retry will not help. */
  readonly isAboutData: boolean;

  constructor(cause: unknown, isAboutData: boolean) {
    const lead = isAboutData ? '' : 'The database of sync.database failed: ';
    super('sync_failed', lead + messageOf(cause), { cause });
    this.isAboutData = isAboutData;
  }
}

export function missingDriver(name: string): (cause: unknown) => never {
  return explainAbsence('sync_failed', `sync.database needs the package ${name}.`, name);
}

export function columnOf(table: Table, name: string): Column | undefined {
  return table.columns.find((column) => column.name === name);
}

export function isUnique({ uniques }: Table, names: readonly string[]): boolean {
  return uniques.some((unique) => unique.every((name) => names.includes(name)));
}

/** The methods of a database with a pool. `withSession` lends a connection, and rolls back if the work throws. */
export function pooled(withSession: Database['transaction'], commit: string): Omit<Database, 'dialect' | 'close'> {
  return {
    query: (statement) => withSession((session) => session.query(statement)),
    native: (text, values) => withSession((session) => session.native(text, values)),
    transaction: (work) =>
      withSession(async (session) => {
        await session.native('BEGIN');
        const result = await work(session);
        await session.native(commit);

        return result;
      }),
  };
}
