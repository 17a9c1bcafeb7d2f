// The items of batches. A batch has a small integer of its own, which halves the size of each index entry.
import type { ItemRow, ItemTable } from '../../run/model/items.ts';
import type { Redaction } from '../../run/model/store.ts';
import { ITEM_COLUMNS, ITEM_UPDATE, itemOf, itemValues, redactedTexts, type StoredItem } from '../item-columns.ts';
import type { Connection } from './connection.ts';

const REDACTED_AT_ONCE = 500;

const BATCH = 'SELECT id FROM batches WHERE run_id = ? AND batch = ?';
const IN_BATCH = `batch_id = (${BATCH})`;
const UPSERT = `INSERT INTO items VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET ${ITEM_UPDATE}`;
const BY_DIGEST = `SELECT ${ITEM_COLUMNS} FROM items INDEXED BY items_by_digest
  WHERE ${IN_BATCH} AND digest IN (SELECT value FROM json_each(?))`;
const BY_NUMBER = `SELECT ${ITEM_COLUMNS} FROM items WHERE ${IN_BATCH} AND number > ? ORDER BY number LIMIT ?`;
const BY_STATUS = `SELECT ${ITEM_COLUMNS} FROM items INDEXED BY items_by_status
  WHERE ${IN_BATCH} AND status = ? AND number > ? ORDER BY number LIMIT ?`;
const LAST = `SELECT number FROM items WHERE ${IN_BATCH} ORDER BY number DESC LIMIT 1`;
const WITH_TRACES = `SELECT number, items.key, message FROM items WHERE batch_id = ? AND number > ?
    AND EXISTS (SELECT 1 FROM json_each(?) WHERE instr(items.key, value) OR instr(message, value))
  ORDER BY number LIMIT ${REDACTED_AT_ONCE}`;

export function itemTable(sql: Connection): ItemTable {
  return {
    find: (runId, batch, digests) =>
      sql.read(() =>
        sql.all<StoredItem>(BY_DIGEST, runId, batch, JSON.stringify(digests)).map((item) => itemOf(batch, item)),
      ),
    list: (runId, batch, { statuses, after = 0, limit }) =>
      sql.read(() => {
        // Limit each status first: together they would be read in full before they are sorted.
        const stored = statuses
          ? [...new Set(statuses)].flatMap((status) =>
              sql.all<StoredItem>(BY_STATUS, runId, batch, status, after, limit),
            )
          : sql.all<StoredItem>(BY_NUMBER, runId, batch, after, limit);

        return stored
          .sort((one, other) => one.number - other.number)
          .slice(0, limit)
          .map((item) => itemOf(batch, item));
      }),
    lastNumber: async (runId, batch) => (await sql.readOne<{ number: number }>(LAST, runId, batch))?.number ?? 0,
  };
}

/** Call it inside a transaction, as the functions below. */
export function writeItems(sql: Connection, runId: string, items: readonly ItemRow[]): void {
  const ids = new Map<string, number | null>();

  for (const item of items) {
    const id = ids.get(item.batch) ?? addBatch(sql, runId, item.batch);
    ids.set(item.batch, id);
    sql.run(UPSERT, id, ...itemValues(item));
  }
}

function addBatch(sql: Connection, runId: string, batch: string): number | null {
  sql.run('INSERT INTO batches (run_id, batch) VALUES (?, ?) ON CONFLICT DO NOTHING', runId, batch);

  return sql.get<{ id: number }>(BATCH, runId, batch)?.id ?? null;
}

/** All that have items, which may be more than the run's record lists. */
export function batchesOf(sql: Connection, runId: string): { id: number; batch: string }[] {
  return sql.all('SELECT id, batch FROM batches WHERE run_id = ?', runId);
}

/** Returns how many items it has rewritten. */
export function redactItems(sql: Connection, runId: string, redaction: Redaction): number {
  const traces = JSON.stringify(redaction.traces);
  const update = 'UPDATE items SET key = ?, message = ? WHERE batch_id = ? AND number = ?';
  let count = 0;

  for (const { id } of batchesOf(sql, runId)) {
    for (let after: number | undefined = 0; after !== undefined; ) {
      const page: Pick<StoredItem, 'number' | 'key' | 'message'>[] = sql.all(WITH_TRACES, id, after, traces);
      for (const item of page) count += sql.run(update, ...redactedTexts(item, redaction), id, item.number);
      after = page[REDACTED_AT_ONCE - 1]?.number;
    }
  }

  return count;
}
