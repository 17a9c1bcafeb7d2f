import { CuecardError, messageOf } from '../../../base/errors.ts';
import { quote } from '../../../base/wording.ts';
import type { EachReport } from '../../../command/each.ts';
import { decode, encode, MAX_ENCODED_LENGTH } from '../../journal/codec.ts';
import type { ItemResult } from '../../journal/entries.ts';
import type { ItemRow } from '../../model/items.ts';
import type { BatchStore } from './memory-batch.ts';

const MAX_FAILURES = 10_000;
const LONGEST_MESSAGE = 2000;
/** About what a result takes besides its key and its value. */
const OVERHEAD = 16;

/** Gathers what `each()` returns, within limits, and keeps it in the journal. */
export class Report {
  readonly #title: string;
  readonly #store: BatchStore;
  readonly #results = new Map<number, ItemResult>();
  readonly #failures = new Map<number, ItemResult>();
  #length = 0;
  /** Why the results are not complete. */
  #unkept: string | undefined;

  constructor(title: string, store: BatchStore) {
    this.#title = title;
    this.#store = store;
    for (const result of store.results) this.#apply(result);
  }

  /** Also for an item that has left the source, with no value. */
  succeed({ number, key: item }: ItemRow, value: unknown): void {
    const kept = value === undefined || this.#unkept ? undefined : this.#encode(item, value);
    if (kept || this.#failures.has(number)) this.#add({ number, item, ...kept });
  }

  fail({ number, key: item }: ItemRow, error: unknown): void {
    if (this.#failures.size < MAX_FAILURES || this.#failures.has(number))
      this.#add({ number, item, failure: messageOf(error).slice(0, LONGEST_MESSAGE) });
  }

  /** Reading `results` throws if any is missing, and a batch whose results nobody reads does not fail for that. */
  with(counts: Pick<EachReport<unknown>, 'done' | 'failed'>): EachReport<unknown> {
    const inOrder = (all: Map<number, ItemResult>): ItemResult[] =>
      [...all.values()].sort((one, other) => one.number - other.number);
    const failures = inOrder(this.#failures).map(({ item, failure = '' }) => ({ key: item, message: failure }));
    const problem = `The results of ${this.#title} were not kept: ${this.#unkept}. Its items did run. Return less, or nothing.`;

    if (!this.#unkept) {
      const results = new Map(inOrder(this.#results).map(({ item, encoded = '' }) => [item, decode(encoded)]));
      return { ...counts, results, failures };
    }

    return {
      ...counts,
      failures,
      get results(): never {
        throw new CuecardError('state_not_storable', problem);
      },
    };
  }

  #encode(item: string, value: unknown): Pick<ItemResult, 'encoded' | 'unkept'> {
    try {
      const encoded = encode(value);
      const fits = this.#length + item.length + encoded.length + OVERHEAD <= MAX_ENCODED_LENGTH;

      return fits ? { encoded } : { unkept: 'together they hold more than 16 MB' };
    } catch (error) {
      return { unkept: `that of ${quote(item)} holds ${messageOf(error)}` };
    }
  }

  #add(result: ItemResult): void {
    this.#store.addResult(result);
    this.#apply(result);
  }

  #apply(result: ItemResult): void {
    const { number, item, encoded, failure, unkept } = result;

    this.#unkept ??= unkept;
    if (failure === undefined) this.#failures.delete(number);
    else this.#failures.set(number, result);

    if (unkept) this.#results.clear();
    if (encoded === undefined) return;

    this.#results.set(number, result);
    this.#length += item.length + encoded.length + OVERHEAD;
  }
}
