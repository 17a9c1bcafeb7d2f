// The items of a batch, for people and other programs.
import { CuecardError } from '../base/errors.ts';
import { quote } from '../base/wording.ts';
import { type Item, type ItemStatus, type ItemTable, shownItem } from '../run/model/items.ts';
import type { RunRecord } from '../run/model/record.ts';
import { csvFormat } from './csv.ts';

export interface ItemPage {
  items: Item[];
  /** Pass it as `after` for the following page. */
  next: number | null;
}

interface PageQuery {
  status?: ItemStatus | undefined;
  after?: number | undefined;
  limit: number;
}

export const ITEMS_CSV = csvFormat<Item>({
  number: (item) => item.number,
  key: (item) => item.key,
  status: (item) => item.status,
  attempts: (item) => item.attempts,
  message: (item) => item.message,
  runId: (item) => item.runId,
});

/** Throws for a batch that the run has never had. */
export async function readItems(
  table: ItemTable,
  run: Pick<RunRecord, 'id' | 'batches'>,
  batchId: string,
  { status, after, limit }: PageQuery,
): Promise<ItemPage> {
  // A record lists only the latest batches, but the items of earlier ones are kept.
  const exists =
    run.batches.some(({ id }) => id === batchId) ||
    (!batchId.includes('\0') && (await table.lastNumber(run.id, batchId)) > 0);
  if (!exists) throw new CuecardError('batch_not_found', `The run ${run.id} has no batch ${quote(batchId)}.`);

  const rows = await table.list(run.id, batchId, { statuses: status && [status], after, limit: limit + 1 });
  const items = rows.slice(0, limit).map(shownItem);

  return { items, next: rows.length > limit ? (items.at(-1)?.number ?? null) : null };
}
