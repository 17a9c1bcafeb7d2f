import type { Awaitable } from './config.ts';

/** A column's value. Dates, times, decimals and JSON are text, and an integer is a `bigint` only past 2^53. */
export type SyncValue = null | string | number | bigint | boolean | Uint8Array;

/** A row, or its identifier, as values by column. */
export type SyncRecord = Record<string, SyncValue>;

/** Changes a row before it leaves. Returning null keeps it back. It cannot change the identifier. */
export type SyncTransformer = (
  record: SyncRecord,
  context: { table: string; platform: string },
) => Awaitable<SyncRecord | null>;

/** What a target's own `write` or `delete` gets besides the record. */
export interface SyncHandlerContext {
  /** The platform that sent the change. */
  platform: string;
  table: string;
  /** The identifier of the row as it is here. Undefined if there is no such row yet. */
  existing: SyncRecord | undefined;
  /** Runs SQL in the change's transaction, with the driver's own placeholders. */
  query(sql: string, values?: readonly unknown[]): Promise<Record<string, unknown>[]>;
}

/** A table that may leave this platform. */
export interface SendEntry {
  table: string;
  /** Applies to every sync of the table. */
  transform?: SyncTransformer;
}

/** A table that other platforms may write. */
export interface ReceiveEntry {
  table: string;
  /** By default, every registered platform. */
  platforms?: readonly string[];
  /** By default, all. */
  columns?: readonly string[];
  /** Takes the place of the insert or the update. */
  write?(record: SyncRecord, context: SyncHandlerContext): unknown;
  /** Takes the place of the delete. */
  delete?(identifier: SyncRecord, context: SyncHandlerContext): unknown;
}

export type SyncApiAction = 'list' | 'show' | 'create' | 'update' | 'delete';

/** Keeps database records in step with other installations. */
export interface SyncConfig {
  /** This installation's name. */
  platform: string;
  /** The application's database: the path of a SQLite file, or a `postgres://` or `mysql://` URL. */
  database: string | undefined;
  send?: readonly (string | SendEntry)[];
  receive?: readonly (string | ReceiveEntry)[];
  /** False holds all changes back. They are still captured. */
  sending?: boolean;
  /** False turns deliveries away. Their senders keep them. */
  receiving?: boolean;
  /** The columns that may match records, in order. `ulid`, `uuid`, `slug`, `name` and `title` by default. */
  identifiers?: readonly string[];
  /** Those that a sync can choose by name. */
  transformers?: Readonly<Record<string, SyncTransformer>>;
  /** Lets this platform manage the others. */
  primary?: boolean;
  /** Where the others reach a primary. `web.url` by default. */
  url?: string | undefined;
  /** When a primary distributes, as cron in UTC. Hourly by default. */
  distribute?: string | false;
  /** When the backup job runs, as cron in UTC. At 03:00 by default. */
  backup?: string | false;
  /** Where deliveries arrive, and are sent unless a platform says otherwise. `/sync` by default. */
  path?: string;
  /** Allows plain HTTP beyond loopback. */
  allowHttp?: boolean;
  /** The REST routes that are served. All by default. */
  api?: boolean | Partial<Record<'platforms' | 'syncs' | 'assignments', boolean | readonly SyncApiAction[]>>;
  /** `warn` by default. `info` adds each delivery, and `debug` each change. */
  log?: 'off' | 'warn' | 'info' | 'debug';
}
