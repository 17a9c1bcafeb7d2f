import { createHash } from 'node:crypto';
import { randomId } from '../../base/ids.ts';
import { withBatch } from '../model/batches.ts';
import type { ItemQuery, ItemRow } from '../model/items.ts';
import type { Batch } from '../model/record.ts';
import type { BatchIdentity, ItemResult } from './entries.ts';
import type { Journal } from './journal.ts';
import { maskHeading } from './masks.ts';
import type { OperationRef } from './recorder.ts';
import type { Writer } from './writer.ts';

const LONGEST = { key: 1000, message: 2000 };
const DIGEST_LENGTH = 22;

/** One `each()` in the store: its items in their table, its counts in the run's row, and its results in the journal. */
export class RecordedBatch {
  readonly identity: BatchIdentity;
  readonly #writer: Writer;
  readonly #journal: Journal;
  readonly #operation: OperationRef;
  readonly #initial: Batch;

  constructor(
    writer: Writer,
    journal: Journal,
    operation: OperationRef,
    heading: Pick<Batch, 'name' | 'label' | 'command'>,
  ) {
    const { batch, isRetried, isRedone } = operation.recorded ?? {};
    const counts = { total: null, done: 0, failed: 0, rate: null, remaining: null };

    this.identity = batch
      ? { ...batch, round: batch.round + Number(Boolean(isRetried || isRedone)) }
      : { id: randomId(12), salt: randomId(20), round: 0 };
    this.#writer = writer;
    this.#journal = journal;
    this.#operation = operation;
    this.#initial = {
      id: this.identity.id,
      ...maskHeading(heading, writer.secrets),
      command: heading.command,
      step: writer.row.currentStep ?? '',
      state: 'running',
      ...counts,
    };
  }

  get summary(): Batch {
    return this.#writer.row.batches.find(({ id }) => id === this.identity.id) ?? this.#initial;
  }

  /** What earlier executions have stored, oldest first. */
  get results(): readonly ItemResult[] {
    return this.#journal.batches.results.get(this.identity.id) ?? [];
  }

  get wasIdle(): boolean {
    return this.#journal.batches.wasIdle;
  }

  begin(total: number | null): void {
    const { key, scope } = this.#operation;

    this.#writer.append({ type: 'begun', section: scope.path, key, shown: scope.emitted, batch: this.identity });
    this.#journal.batches.entered.add(this.identity.id);
    this.update({ total, state: this.summary.state === 'paused' ? 'paused' : 'running' });
  }

  update(change: Partial<Batch>): void {
    this.#writer.set(withBatch(this.#writer.row, { ...this.summary, ...change }));
  }

  digestOf(key: string): string {
    // JSON keeps two keys apart that differ only in a lone surrogate.
    return createHash('sha256')
      .update(this.identity.salt + JSON.stringify(key))
      .digest('base64url')
      .slice(0, DIGEST_LENGTH);
  }

  find(digests: readonly string[]): Promise<ItemRow[]> {
    return this.#writer.storage.store.items.find(this.#writer.row.id, this.identity.id, digests);
  }

  list(query: ItemQuery): Promise<ItemRow[]> {
    return this.#writer.storage.store.items.list(this.#writer.row.id, this.identity.id, query);
  }

  lastNumber(): Promise<number> {
    return this.#writer.storage.store.items.lastNumber(this.#writer.row.id, this.identity.id);
  }

  /** Masks an item, and stores it with the next commit. */
  save(item: ItemRow): void {
    const { secrets } = this.#writer;
    const message = item.message && secrets.captured.mask(item.message).slice(0, LONGEST.message);

    this.#writer.setItem({ ...item, key: secrets.mask(item.key).slice(0, LONGEST.key), message });
  }

  addResult(result: ItemResult): void {
    this.#writer.append({ type: 'item', key: this.#operation.key, batch: this.identity.id, ...result });
  }

  /** Whether an item's code was last seen waiting, so that it can be replayed. */
  isParked(path: string): boolean {
    return this.#journal.ofItem(path)?.hasOpenWait ?? false;
  }

  /** Prepares the replay of an item. Gives a function that ends it, or else why its earlier results cannot be reused. */
  enter(path: string, isRetry: boolean): (() => void) | string {
    const { items } = this.#journal;

    if (items?.of(path) && (isRetry || items.needsRetry(path))) {
      const distrust = this.#journal.ofItem(path)?.results.distrust;
      if (distrust) return distrust;

      this.#writer.append({ type: 'itemRetry', key: path });
    }

    return this.#journal.enterItem(path);
  }

  /** How many attempts at an item have failed since its batch was last retried. */
  countFailures(path: string): number {
    const entries = this.#journal.items?.of(path) ?? [];

    return entries.filter((entry) => entry.type === 'itemFailed' && entry.round === this.identity.round).length;
  }

  noteFailure(path: string): void {
    this.#writer.append({ type: 'itemFailed', key: path, round: this.identity.round });
  }

  get pacedUntil(): number {
    return this.#journal.batches.pacedUntil.get(this.identity.id) ?? -Infinity;
  }

  pace(until: number): void {
    this.#writer.append({ type: 'paced', batch: this.identity.id, until });
  }

  /** Forgets the entries of an item that has succeeded, or that has failed with nothing to reuse. */
  forget(path: string, hasFailed = false): void {
    if (hasFailed && this.#journal.items?.of(path)?.some(({ type }) => type === 'begun')) return;
    if (this.#journal.items?.of(path)) this.#writer.append({ type: 'itemDone', key: path });
  }
}
