import { CuecardError, messageOf } from '../../../base/errors.ts';
import { countOf, quote } from '../../../base/wording.ts';
import { textEvent } from '../../../output/events.ts';
import type { ItemRow } from '../../model/items.ts';
import { captured } from '../../model/masking/captured.ts';
import type { Batch } from '../../model/record.ts';
import { Item, type ItemHost } from './item.ts';
import { itemsWith } from './leftovers.ts';
import type { Report } from './report.ts';

const MAX_SHOWN_FAILURES = 10;
export const GONE =
  'It had begun, and the source no longer has it. A source must give its unfinished items again after a restart.';

export type Counts = Pick<Batch, 'total' | 'done' | 'failed'>;

/** Keeps a batch's counts and its report in step with its items. Any commit may take an item's row along, so they change together. */
export class Tally {
  readonly counts: Counts;
  readonly #host: ItemHost;
  readonly #report: Report;
  #shownFailures = 0;

  constructor(host: ItemHost, report: Report) {
    const { done, failed } = host.store.summary;
    const { source } = host.request;

    this.counts = { total: Array.isArray(source) ? source.length : null, done, failed };
    this.#host = host;
    this.#report = report;
  }

  /** Gives the error of an item that has failed since the last retry, if that stops the batch. */
  async restore(isForgotten: boolean): Promise<CuecardError | undefined> {
    const { store, request } = this.#host;

    if (isForgotten) for await (const _ of itemsWith(store, ['done'])) this.counts.done++;
    if (request.onError !== 'stop' || this.counts.failed === 0) return undefined;

    for await (const { key, message, round } of itemsWith(store, ['failed']))
      if (round === store.identity.round) return this.errorFor(key, new Error(message ?? ''));

    return undefined;
  }

  /** Call it before an item gets another status. */
  reopen({ status }: ItemRow): void {
    if (status === 'failed') this.counts.failed--;
  }

  succeed(item: Item, value: unknown): void {
    this.reopen(item.row);
    item.succeed();
    this.#report.succeed(item.row, value);
    this.counts.done++;
    this.#host.store.update(this.counts);
  }

  fail(item: Item, error: unknown): void {
    this.reopen(item.row);
    item.fail(error);
    this.#report.fail(item.row, error);
    this.counts.failed++;
    this.#host.store.update(this.counts);
  }

  showFailure(key: string, error: unknown): void {
    if (++this.#shownFailures > MAX_SHOWN_FAILURES + 1) return;

    const text =
      this.#shownFailures > MAX_SHOWN_FAILURES ? 'Further failures are not shown here.' : `${key}: ${messageOf(error)}`;
    this.#host.scope.owner.show(captured(textEvent('stderr', `${text}\n`, 'error')));
  }

  errorFor(key: string, cause: unknown): CuecardError {
    return new CuecardError('item_failed', `${this.#host.request.label}: ${quote(key)} failed: ${messageOf(cause)}`, {
      cause,
    });
  }

  /**
   * Deals with the unfinished items that the source no longer has. They are dropped, as when a wrong row is deleted before
   * a retry, unless they were between two attempts: then `onFailure` gets them.
   */
  async settleUnmet(hasMet: (row: ItemRow) => boolean, onFailure: (item: Item, error: unknown) => void): Promise<void> {
    const { store, request, scope } = this.#host;
    let dropped = 0;

    for await (const row of itemsWith(store, ['running', 'waiting', 'pending', 'failed'])) {
      const isOfThisRound = row.round === store.identity.round;
      if (hasMet(row) || (row.status === 'failed' && isOfThisRound)) continue;

      if (row.status === 'pending' && isOfThisRound) {
        onFailure(Item.gone(this.#host, row), new CuecardError('batch_invalid', `${row.message} ${GONE}`));
        continue;
      }

      this.reopen(row);
      store.save({ ...row, status: 'dropped' });
      store.update(this.counts);
      this.#report.succeed(row, undefined);
      dropped++;
    }

    const warning = `${request.label}: the source no longer has ${countOf(dropped, 'item')} that had not succeeded.\n`;
    if (dropped > 0) scope.owner.show(textEvent('stderr', warning, 'warning'));
  }
}
