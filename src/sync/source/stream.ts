import type { SyncTransformer } from '../../app/config/sync-config.ts';
import type { Capture, ForeignKey, Table } from '../database/database.ts';
import type { Rows } from '../database/rows.ts';
import type { Sql } from '../database/sql.ts';
import type { Sync } from '../state/model.ts';
import { hashOf, type Row } from '../values.ts';
import { type Outline, RECORD_LENGTH } from '../wire/messages.ts';

/** A column whose id means something only here, so that the identifier of the row that it points at is sent instead. */
export interface Reference extends ForeignKey {
  identifier: string;
  /** Finds that row by its id. */
  rows: Rows;
}

/** Another table, and the child's key that points at the parent. */
export interface RelatedStream {
  stream: Stream;
  foreignKey: ForeignKey;
}

/** One table of a sync, as it is now: the sync's own, or a related one. */
export interface Stream {
  id: string;
  sync: Sync;
  table: Table;
  /** Reads the columns that are captured. */
  rows: Rows;
  /** Reads only the key. */
  keys: Rows;
  capture: Capture;
  /** What a row under that alias must meet in order to be sent. */
  conditions(alias: string): Sql[];
  /** Whether only some rows may leave, by a filter, an assignment or their parent. */
  isConditional: boolean;
  /** The columns that decide that. */
  deciding: string[];
  transformers: SyncTransformer[];
  /** The columns that stay here. */
  omitted: Set<string>;
  /** The target's names, where they differ. */
  names: Map<string, string>;
  references: Reference[];
  parent: RelatedStream | undefined;
  /** The related tables whose rows go where this one's do. */
  children: RelatedStream[];
  outline: Outline;
  salt: string;
  /** A hash of all that decides what is sent. */
  shape: string;
}

/** Whether it may keep some of its rows back. */
export function isSelective({ isConditional, transformers }: Stream): boolean {
  return isConditional || transformers.length > 0;
}

export function streamIdOf({ id, createdAt }: Sync, table: string): string {
  return hashOf([id, createdAt, table], 12);
}

export function streamIdsOf(sync: Sync): string[] {
  return [sync.table, ...sync.related].map((table) => streamIdOf(sync, table));
}

/** What stands for a record in messages, logs and the target's ledger. */
export function recordIdOf({ salt, rows }: Stream, key: Row): string {
  return hashOf([salt, rows.keyText(key)], RECORD_LENGTH);
}
