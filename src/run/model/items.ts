// The items of `each()`. They are rows of their own, so that a batch of any size needs little memory.

export const ITEM_STATUSES = ['running', 'waiting', 'pending', 'done', 'failed', 'dropped'] as const;

/**
 * `waiting` is at a sleep, a prompt, a callback or its child run. `pending` is to be tried again. `dropped` had not
 * succeeded, and was no longer in the source when that was read again. An item that has never started has no row.
 */
export type ItemStatus = (typeof ITEM_STATUSES)[number];

/** An item as people may read it, with secrets masked. */
export interface Item {
  /** Counts from 1 in each batch, in the order of the first start. */
  number: number;
  key: string;
  status: ItemStatus;
  attempts: number;
  /** The error of its last attempt. */
  message: string | null;
  /** Its child run. */
  runId: string | null;
}

export interface ItemRow extends Item {
  batch: string;
  /** A salted hash of the real key. It is unique in its batch. */
  digest: string;
  /** How often its batch had been retried when it last started. */
  round: number;
}

export interface ItemQuery {
  /** Only items with one of these. */
  statuses?: readonly ItemStatus[] | undefined;
  /** Only items with a higher number. */
  after?: number | undefined;
  limit: number;
}

/** Items are written with their run, by `RunChange.items`, and removed with it. */
export interface ItemTable {
  /** Those with any of the digests, in any order. */
  find(runId: string, batch: string, digests: readonly string[]): Promise<ItemRow[]>;
  /** By number. Its cost does not grow with the items that it passes over. */
  list(runId: string, batch: string, query: ItemQuery): Promise<ItemRow[]>;
  /** The highest number in a batch, or 0. */
  lastNumber(runId: string, batch: string): Promise<number>;
}

export function shownItem({ number, key, status, attempts, message, runId }: ItemRow): Item {
  return { number, key, status, attempts, message, runId };
}
