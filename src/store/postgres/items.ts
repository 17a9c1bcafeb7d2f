// The items of batches. A batch grows far faster than the planner's statistics, which would have it read through a
// batch by the primary key. So the other two indexes are on joined texts, and a query that names one fits no other.
import type { ItemRow, ItemTable } from '../../run/model/items.ts';
import type { Redaction } from '../../run/model/store.ts';
import { ITEM_COLUMNS, itemOf, redactedTexts, type StoredItem } from '../item-columns.ts';
import type { Parameter, Sql } from './connection.ts';
import { asNumber } from './output.ts';

const REDACTED_AT_ONCE = 2000;

const BY_DIGEST = `SELECT item.* FROM unnest($1::text[]) AS wanted, LATERAL (
    SELECT ${ITEM_COLUMNS} FROM items WHERE run_id || ' ' || batch || ' ' || digest = wanted LIMIT 1
  ) AS item`;
const BY_NUMBER = `SELECT ${ITEM_COLUMNS} FROM items WHERE run_id = $1 AND batch = $2 AND number > $3 ORDER BY number LIMIT $4`;
const BY_STATUS = `SELECT item.* FROM unnest($1::text[]) AS wanted, LATERAL (
    SELECT ${ITEM_COLUMNS} FROM items WHERE run_id || ' ' || batch || ' ' || status = wanted AND number > $2
    ORDER BY number LIMIT $3
  ) AS item ORDER BY number LIMIT $3`;
const LAST = 'SELECT number FROM items WHERE run_id = $1 AND batch = $2 ORDER BY number DESC LIMIT 1';
const TEXTS = `SELECT batch, number, key, message FROM items WHERE run_id = $1 AND (batch, number) > ($2, $3)
  ORDER BY batch, number LIMIT ${REDACTED_AT_ONCE}`;

export function itemTable(sql: Sql): ItemTable {
  async function rows(batch: string, query: string, ...values: Parameter[]): Promise<ItemRow[]> {
    return (await sql.all<StoredItem>(query, ...values)).map((item) => itemOf(batch, item));
  }

  return {
    find: (runId, batch, digests) => rows(batch, BY_DIGEST, joined(runId, batch, digests)),
    list: (runId, batch, { statuses, after = 0, limit }) =>
      statuses
        ? rows(batch, BY_STATUS, joined(runId, batch, statuses), asNumber(after), limit)
        : rows(batch, BY_NUMBER, runId, batch, asNumber(after), limit),
    lastNumber: async (runId, batch) => (await sql.get<{ number: number }>(LAST, runId, batch))?.number ?? 0,
  };
}

function joined(runId: string, batch: string, endings: readonly string[]): string[] {
  return [...new Set(endings)].map((ending) => `${runId} ${batch} ${ending}`);
}

export async function redactItems(sql: Sql, runId: string, redaction: Redaction): Promise<void> {
  type Texts = Pick<ItemRow, 'batch' | 'number' | 'key' | 'message'>;
  const update = 'UPDATE items SET key = $4, message = $5 WHERE run_id = $1 AND batch = $2 AND number = $3';
  // Search in this process, so that the secret appears in no statement that the server might log.
  const hasSecret = ({ key, message }: Texts): boolean =>
    redaction.traces.some((trace) => key.includes(trace) || message?.includes(trace));

  for (let last: Pick<Texts, 'batch' | 'number'> | undefined = { batch: '', number: 0 }; last; ) {
    const page: Texts[] = await sql.all(TEXTS, runId, last.batch, last.number);
    for (const item of page.filter(hasSecret))
      await sql.run(update, runId, item.batch, item.number, ...redactedTexts(item, redaction));
    last = page[REDACTED_AT_ONCE - 1];
  }
}
