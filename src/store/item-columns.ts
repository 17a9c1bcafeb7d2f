// Maps an item to columns and back, for both databases. Its key and message are JSON, which keeps any character.
import type { ItemRow } from '../run/model/items.ts';
import type { Redaction } from '../run/model/store.ts';

export type StoredItem = Omit<ItemRow, 'batch'>;

export const ITEM_COLUMNS = 'number, digest, key, status, attempts, round, message, child_id AS "runId"';
/** An item's number and digest belong together for good. Setting the digest again would rewrite its index entry. */
export const ITEM_UPDATE = `key = excluded.key, status = excluded.status, attempts = excluded.attempts,
  round = excluded.round, message = excluded.message, child_id = excluded.child_id`;

/** In the order of `ITEM_COLUMNS`. */
export function itemValues(item: ItemRow): (string | number | null)[] {
  const { number, digest, key, status, attempts, round, message, runId } = item;

  return [
    number,
    digest,
    JSON.stringify(key),
    status,
    attempts,
    round,
    message === null ? null : JSON.stringify(message),
    runId,
  ];
}

export function itemOf(batch: string, stored: StoredItem): ItemRow {
  const { key, message } = stored;

  return { ...stored, batch, key: JSON.parse(key), message: message === null ? null : JSON.parse(message) };
}

/** Gives the stored form of a key and a message, with the secret masked. */
export function redactedTexts(
  { key, message }: Pick<StoredItem, 'key' | 'message'>,
  redaction: Redaction,
): [key: string, message: string | null] {
  const masked = (json: string): string => JSON.stringify(redaction.text(JSON.parse(json)));

  return [masked(key), message === null ? null : masked(message)];
}
