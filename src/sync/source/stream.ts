import type { SyncTransformer } from '../../app/config/sync-config.ts';
import type { Capture, ForeignKey, Table } from '../database/database.ts';
import type { Rows } from '../database/rows.ts';
import type { Sql } from '../database/sql.ts';
import type { Sync } from '../state/model.ts';
import { hashOf, type Row } from '../values.ts';
import { type Outline, RECORD_LENGTH } from '../wire/messages.ts';

/** A foreign key that holds a local id. The `identifier` of the row that it points at is sent instead. */
export interface Reference extends ForeignKey {
  identifier: string;
  /** Finds that row by its id. */
  rows: Rows;
}

/** A parent or child stream, with the foreign key from the child to the parent. */
export interface RelatedStream {
  stream: Stream;
  foreignKey: ForeignKey;
}

/** One table of a sync, planned against the current schema: the sync's own table, or a related one. */
export interface Stream {
  id: string;
  sync: Sync;
  table: Table;
  /** Reads the columns that are captured. */
  rows: Rows;
  /** Reads only the key. */
  keys: Rows;
  capture: Capture;
  /** The SQL conditions that a row, under this table alias, must meet to be sent. */
  conditions(alias: string): Sql[];
  /** Whether only some rows may leave, by a filter, an assignment or their parent. */
  isConditional: boolean;
  /** The columns that those conditions read. */
  deciding: string[];
  transformers: SyncTransformer[];
  /** The columns that stay here. */
  omitted: Set<string>;
  /** The target's names, where they differ. */
  names: Map<string, string>;
  references: Reference[];
  parent: RelatedStream | undefined;
  /** The related tables, whose rows follow the rows of this one. */
  children: RelatedStream[];
  outline: Outline;
  salt: string;
  /** A hash of everything that decides what is sent. When it changes, the stream is reconciled. */
  shape: string;
}

/** Whether it may withhold rows, by a condition or a transformer. */
export function isSelective({ isConditional, transformers }: Stream): boolean {
  return isConditional || transformers.length > 0;
}

export function streamIdOf({ id, createdAt }: Sync, table: string): string {
  return hashOf([id, createdAt, table], 12);
}

export function streamIdsOf(sync: Sync): string[] {
  return [sync.table, ...sync.related].map((table) => streamIdOf(sync, table));
}

/** A record's id in messages, logs and the target's ledger: a salted hash of its key. */
export function recordIdOf({ salt, rows }: Stream, key: Row): string {
  return hashOf([salt, rows.keyText(key)], RECORD_LENGTH);
}
