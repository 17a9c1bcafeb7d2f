// Reads a batch's source a little ahead of the work, and asks the store about many keys at once. Memory stays flat: only
// the keys that are not stored yet are held, and one bit for each stored item says whether this pass has met it.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { defer } from '../../../base/deferred.ts';
import { CuecardError } from '../../../base/errors.ts';
import { quote } from '../../../base/wording.ts';
import type { EachRequest } from '../../../command/each.ts';
import type { ItemRow } from '../../model/items.ts';
import type { BatchStore } from './memory-batch.ts';

const READ_AHEAD = 500;

export interface SourceItem {
  value: unknown;
  key: string;
  digest: string;
  /** What an earlier execution has stored of it. */
  stored?: ItemRow | undefined;
  /** Set for one that is known only from the store. */
  isGone?: boolean;
}

interface Consumer {
  /** Whether an item is to wait for its turn. Any other has been dealt with. */
  wants(item: SourceItem): boolean;
  onChange(): void;
}

export function assertDistinctKeys(request: EachRequest, list: readonly unknown[]): void {
  const keys = new Set<string>();

  for (const value of list) {
    const key = request.keyOf(value);
    if (keys.size === keys.add(key).size) throw duplicateKey(request, key);
  }
}

function duplicateKey({ name }: EachRequest, key: string): CuecardError {
  return new CuecardError(
    'batch_invalid',
    `Two items of each(${quote(name)}) have the key ${quote(key)}. Remove one, or give each a key of its own.`,
  );
}

export class Source {
  /** How many items it has given, once it has ended. */
  total: number | null = null;
  /** What has ended the reading early. The items before it still run. */
  failure: { error: unknown } | undefined;
  readonly #request: EachRequest;
  readonly #store: BatchStore;
  readonly #consumer: Consumer;
  readonly #storedBefore: number;
  readonly #met: Uint8Array;
  /** The digests of the items that are read and not stored yet. */
  readonly #unstored = new Set<string>();
  readonly #ready: SourceItem[] = [];
  #unsorted: SourceItem[] = [];
  #sorting: Promise<void> | undefined;
  #room = defer();
  #isClosed = false;
  #isOver = false;

  constructor(request: EachRequest, store: BatchStore, storedBefore: number, consumer: Consumer) {
    this.#request = request;
    this.#store = store;
    this.#consumer = consumer;
    this.#storedBefore = storedBefore;
    this.#met = new Uint8Array((storedBefore >> 3) + 1);
  }

  get isExhausted(): boolean {
    return this.#isOver && this.#ready.length === 0;
  }

  get hasItems(): boolean {
    return this.#ready.length > 0;
  }

  /** Whether it will get further before any item is taken. */
  get isReading(): boolean {
    return !this.#isOver && this.#ready.length < READ_AHEAD / 2;
  }

  hasMet({ number }: ItemRow): boolean {
    return number > this.#storedBefore || ((this.#met[number >> 3] ?? 0) & (1 << (number & 7))) !== 0;
  }

  take(): SourceItem | undefined {
    if (this.#ready.length <= READ_AHEAD / 2) this.#room.resolve();

    return this.#ready.shift();
  }

  /** Call it once an item's row is committed, so that the store can tell of its key. */
  noteStored({ digest }: SourceItem): void {
    this.#unstored.delete(digest);
  }

  /** Ends the reading, which runs the source's `finally` blocks. */
  close(): void {
    this.#isClosed = true;
    this.#room.resolve();
  }

  async read(): Promise<void> {
    let count = 0;
    let failure: Source['failure'];

    try {
      for await (const value of this.#request.source) {
        if (this.#isClosed) break;

        const key = this.#request.keyOf(value);
        const digest = this.#store.digestOf(key);
        if (this.#unstored.size === this.#unstored.add(digest).size) throw duplicateKey(this.#request, key);

        count++;
        this.#unsorted.push({ value, key, digest });
        this.#sorting ??= this.#sortAll();
        if (this.#isFull) await this.#makeRoom();
        if (this.#isClosed) break;
      }
    } catch (error) {
      failure = { error };
    }

    await this.#sorting;
    this.failure ??= failure;
    if (!this.failure && !this.#isClosed) this.total = count;
    this.#isOver = true;
    this.#consumer.onChange();
  }

  get #isFull(): boolean {
    return this.#unsorted.length + this.#ready.length >= READ_AHEAD;
  }

  async #makeRoom(): Promise<void> {
    await this.#sorting;

    while (this.#ready.length > READ_AHEAD / 2 && !this.#isClosed) {
      this.#room = defer();
      await this.#room.promise;
    }
  }

  /** Looks up all that the source has given in one turn of the event loop together. */
  async #sortAll(): Promise<void> {
    try {
      while (this.#unsorted.length > 0 && !this.#isClosed) {
        await nextTurn();
        const items = this.#unsorted;
        this.#unsorted = [];

        const rows = new Map(
          (await this.#store.find(items.map(({ digest }) => digest))).map((row) => [row.digest, row]),
        );
        for (const item of items) this.#sort(item, rows.get(item.digest));
        this.#consumer.onChange();
      }
    } catch (error) {
      this.failure = { error };
      this.close();
    }

    this.#sorting = undefined;
  }

  #sort(item: SourceItem, stored: ItemRow | undefined): void {
    if (stored && this.hasMet(stored)) throw duplicateKey(this.#request, item.key);

    if (stored) {
      this.#met[stored.number >> 3] = (this.#met[stored.number >> 3] ?? 0) | (1 << (stored.number & 7));
      this.noteStored(item);
    }

    item.stored = stored;
    if (!this.#isClosed && this.#consumer.wants(item)) this.#ready.push(item);
  }
}
