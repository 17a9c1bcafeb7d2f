import { outsideRun } from '../../../base/context.ts';
import { CuecardError, messageOf } from '../../../base/errors.ts';
import { newRunId } from '../../../base/ids.ts';
import type { EachRequest } from '../../../command/each.ts';
import type { ItemRow, ItemStatus } from '../../model/items.ts';
import { ReplayScope } from '../replay-scope.ts';
import { delayAfter, mayBeTransient } from '../retry.ts';
import { runScope } from '../run-scope.ts';
import { watcherOf } from '../waits/watcher.ts';
import { awaitChild, startChild } from './child-item.ts';
import type { BatchStore } from './memory-batch.ts';
import type { SourceItem } from './source.ts';

/** What the items of a batch share. */
export interface ItemHost {
  scope: ReplayScope;
  request: EachRequest;
  store: BatchStore;
  /** Called when an item begins to wait, goes on, or is due for its next attempt. */
  onChange(): void;
  /** Called when an item does what it has not done before. */
  onWork(): void;
}

export function itemPath(batchKey: string, digest: string): string {
  return `${batchKey}/item:"${digest}"#1`;
}

/** An item that has a place among those that may be under way at once, from its start until its last attempt has ended. */
export class Item {
  readonly source: SourceItem;
  /** With the real key. The store masks it. */
  row: ItemRow;
  /** Set between two attempts, once the delay is over. */
  isDue = false;
  readonly #host: ItemHost;
  readonly #path: string;
  #isRetry: boolean;
  #failures: number;
  #waits = 0;
  #idempotencyKey: string | undefined;
  #cancelDelay: (() => void) | undefined;

  constructor(host: ItemHost, source: SourceItem, row: ItemRow) {
    this.source = source;
    this.row = row;
    this.#host = host;
    this.#path = itemPath(host.scope.path, row.digest);
    this.#failures = row.attempts > 0 ? host.store.countFailures(this.#path) : 0;
    this.#isRetry =
      row.status === 'failed' || row.status === 'dropped' || (row.status === 'pending' && row.message !== null);
  }

  /** One that is known only from the store. */
  static gone(host: ItemHost, row: ItemRow): Item {
    return new Item(host, { value: undefined, key: row.key, digest: row.digest, isGone: true }, row);
  }

  /** Notes the start of an attempt. That is committed before `attempt()`. */
  prepare(): void {
    const { store, request } = this.#host;

    this.isDue = false;
    this.#save('running', {
      attempts: this.row.attempts + 1,
      round: store.identity.round,
      runId: request.children ? (this.row.runId ?? newRunId()) : null,
    });
  }

  async attempt(): Promise<unknown> {
    const { scope: outer, request, store } = this.#host;
    const leave = store.enter(this.#path, this.#isRetry);
    if (typeof leave === 'string') {
      const fix = 'runs:retry --reuse trusts that work, and --fresh repeats the whole step.';
      throw new CuecardError(
        'fresh_retry_needed',
        `${this.row.message ?? ''} It cannot be tried again. ${leave} ${fix}`.trim(),
      );
    }

    let isCurrent = true;
    const onWait = (change: number): void => (isCurrent ? this.#noteWait(change) : undefined);
    const scope = new ReplayScope(outer.owner, this.#path, {
      forbidsWaits: false,
      mayRepeat: request.idempotent,
      outer,
      onWait,
    });
    const attempt = this.row.attempts;
    const keyOf = (): string => (this.#idempotencyKey ??= outer.recorder.effects.idempotencyKeyOf({ key: this.#path }));
    const details = {
      attempt,
      get idempotencyKey(): string {
        return keyOf();
      },
    };

    try {
      return await runScope(scope, () =>
        request.children ? this.#runChild(scope) : request.work?.(this.source.value, details),
      );
    } finally {
      isCurrent = false;
      this.#waits = 0;
      leave();
    }
  }

  succeed(): void {
    this.#save('done', { message: null });
    this.#host.store.forget(this.#path);
  }

  fail(error: unknown): void {
    this.#save('failed', { message: messageOf(error) });
    this.#host.store.forget(this.#path, true);
  }

  /** Plans another attempt after an error. False if there is to be none. */
  retryLater(error: unknown): boolean {
    const { request, scope, onChange } = this.#host;
    const { clock } = watcherOf(scope.owner.context);
    if (!request.retry || ++this.#failures >= request.retry.attempts || !mayBeTransient(error)) return false;

    const dueAt = clock.now() + delayAfter(this.#failures - 1, request.retry);
    this.#isRetry = true;
    this.#host.store.noteFailure(this.#path);
    this.#save('pending', { message: messageOf(error) });
    this.#cancelDelay = outsideRun(() =>
      clock.at(dueAt, () => {
        this.isDue = true;
        onChange();
      }),
    );

    return true;
  }

  cancelDelay(): void {
    this.#cancelDelay?.();
  }

  async #runChild(scope: ReplayScope): Promise<unknown> {
    const { request } = this.#host;
    const { host, recorder, starter } = scope.owner.context;

    if (this.#isRetry && !(await (await host.runs()).children.retry(this.row.runId ?? '', starter.user))) {
      this.#save('running', { runId: newRunId() });
      await recorder.commit();
    }

    if (this.row.status !== 'waiting' && !this.source.isGone)
      await startChild(scope, request, this.source.value, this.row.runId ?? '');
    return awaitChild(scope, request, this.row);
  }

  #noteWait(change: number): void {
    this.#waits += change;
    if (change < 0) this.#host.onWork();

    const status = this.isWorking ? 'running' : 'waiting';
    if (status !== this.row.status && this.row.status !== 'failed') this.#save(status);
    this.#host.onChange();
  }

  /** Whether its code may be doing something. One that is being replayed up to its wait is stored as waiting all along. */
  get isWorking(): boolean {
    return this.#waits === 0 && this.row.status !== 'pending';
  }

  #save(status: ItemStatus, change?: Partial<ItemRow>): void {
    this.row = { ...this.row, ...change, status };
    this.#host.store.save(this.row);
  }
}
