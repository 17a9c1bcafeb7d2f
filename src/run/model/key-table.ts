import type { FileRow } from './store.ts';

/** What a store notes about its key. Both parts are sealed with that key. */
export interface KeyRow {
  /** Tells whether a key is the right one. It changes only when the key does. */
  check: Uint8Array;
  /** The keys that some data may still be sealed with, until a change of key is finished. */
  earlier: Uint8Array | null;
}

/** The store's key, and all in the store that is sealed with it. */
export interface KeyTable {
  /** Undefined for a SQLite database that is new, or of format 1. */
  read(): Promise<KeyRow | undefined>;
  /** Does nothing if the store has a key already. */
  add(check: Uint8Array): Promise<void>;
  /** From now on, this process's writes to runs are refused with `key_invalid` if the store has another check. */
  bind(check: Uint8Array): void;
  /** Stores the row after all writes that are under way, and binds this process to it. */
  replace(row: KeyRow): Promise<void>;
  /** The ids of the runs that have a journal, oldest first. */
  listJournals(): Promise<string[]>;
  replacePages(runId: string, pages: Uint8Array[]): Promise<void>;
  listDownloads(): Promise<FileRow[]>;
  /** Replaces a download's bytes whole or not at all. */
  replaceDownload(file: FileRow, sealed: AsyncIterable<Uint8Array>): Promise<void>;
  removeDownload(file: FileRow): Promise<void>;
}
