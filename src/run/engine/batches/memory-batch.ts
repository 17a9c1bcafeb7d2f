import type { RecordedBatch } from '../../journal/recorded-batch.ts';
import type { ItemRow } from '../../model/items.ts';
import type { Batch } from '../../model/record.ts';

export type BatchStore = Pick<RecordedBatch, keyof RecordedBatch>;

let count = 0;

/** The batch of a run without a journal. It remembers only the keys, in order to refuse a duplicate. */
export class MemoryBatch implements BatchStore {
  readonly identity = { id: `batch ${++count}`, salt: '', round: 0 };
  readonly results = [];
  readonly wasIdle = false;
  readonly pacedUntil = -Infinity;
  summary: Batch = {
    ...{ id: this.identity.id, name: '', label: '', step: '', command: null, state: 'running' },
    ...{ total: null, done: 0, failed: 0, rate: null, remaining: null },
  };
  readonly #numbers = new Map<string, number>();

  begin(total: number | null): void {
    this.update({ total });
  }

  update(change: Partial<Batch>): void {
    this.summary = { ...this.summary, ...change };
  }

  digestOf(key: string): string {
    return key;
  }

  async find(digests: readonly string[]): Promise<ItemRow[]> {
    const known = { batch: '', status: 'done', attempts: 1, round: 0, message: null, runId: null } as const;

    return digests.flatMap((digest) => {
      const number = this.#numbers.get(digest);
      return number === undefined ? [] : { ...known, number, digest, key: digest };
    });
  }

  async list(): Promise<ItemRow[]> {
    return [];
  }

  async lastNumber(): Promise<number> {
    return 0;
  }

  save({ digest, number }: ItemRow): void {
    this.#numbers.set(digest, number);
  }

  addResult(): void {}

  isParked(): boolean {
    return false;
  }

  enter(): () => void {
    return () => {};
  }

  countFailures(): number {
    return 0;
  }

  noteFailure(): void {}

  pace(): void {}

  forget(): void {}
}
