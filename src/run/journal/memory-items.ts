import type { ItemQuery, ItemRow, ItemTable } from '../model/items.ts';

interface StoredBatch {
  /** An item's place is its number less one. */
  rows: ItemRow[];
  numbers: Map<string, number>;
}

/** The items of one run's batches, for a run that is kept in memory. */
export class MemoryItems implements ItemTable {
  readonly #batches = new Map<string, StoredBatch>();

  save(item: ItemRow): void {
    const batch = this.#batchOf(item.batch);

    batch.rows[item.number - 1] = item;
    batch.numbers.set(item.digest, item.number);
  }

  async find(_runId: string, batch: string, digests: readonly string[]): Promise<ItemRow[]> {
    const { rows, numbers } = this.#batchOf(batch);

    return digests.flatMap((digest) => {
      const row = rows[(numbers.get(digest) ?? 0) - 1];
      return row ? { ...row } : [];
    });
  }

  async list(_runId: string, batch: string, { statuses, after = 0, limit }: ItemQuery): Promise<ItemRow[]> {
    const { rows } = this.#batchOf(batch);
    const found: ItemRow[] = [];

    for (let index = after; index < rows.length && found.length < limit; index++) {
      const row = rows[index];
      if (row && (statuses?.includes(row.status) ?? true)) found.push({ ...row });
    }

    return found;
  }

  async lastNumber(_runId: string, batch: string): Promise<number> {
    return this.#batchOf(batch).rows.length;
  }

  #batchOf(id: string): StoredBatch {
    const batch = this.#batches.get(id) ?? { rows: [], numbers: new Map() };
    this.#batches.set(id, batch);

    return batch;
  }
}
