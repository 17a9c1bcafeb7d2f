// Runs the items of a batch. It works in rounds, and each round is one commit: the ends of the items that have finished,
// and the starts of those that take their places. An item's code runs only after its start is stored, so a crash leaves
// at most `concurrency` items under way, and the store says which.

import { setImmediate as nextTurn } from 'node:timers/promises';
import { outsideRun } from '../../../base/context.ts';
import { defer, never } from '../../../base/deferred.ts';
import { CuecardError } from '../../../base/errors.ts';
import type { EachRequest } from '../../../command/each.ts';
import { textEvent } from '../../../output/events.ts';
import type { OperationRef } from '../../journal/recorder.ts';
import { describeCutOff } from '../../model/batches.ts';
import type { ItemRow } from '../../model/items.ts';
import type { ExecutionContext } from '../context.ts';
import { beforeNewWork, dropPassedWaits, hasReachedWaits } from '../effects/new-work.ts';
import { ReplayScope } from '../replay-scope.ts';
import { interruptIfOutage } from '../store-failure.ts';
import { watcherOf } from '../waits/watcher.ts';
import { Item, type ItemHost } from './item.ts';
import { findWaitingItems } from './leftovers.ts';
import type { BatchStore } from './memory-batch.ts';
import { Pacer } from './pacer.ts';
import { BatchProgress } from './progress.ts';
import type { Report } from './report.ts';
import { Source, type SourceItem } from './source.ts';
import { StateGuard } from './state-guard.ts';
import { type Counts, GONE, Tally } from './tally.ts';

const UNFINISHED = 'It had not ended when its step did.';
/** How often a batch that is leaving looks whether the work beside it has ended. */
const LEAVING_INTERVAL = 50;

export class BatchRunner implements ItemHost {
  /** The scope that the items lie in. */
  readonly scope: ReplayScope;
  readonly request: EachRequest;
  readonly store: BatchStore;
  readonly #outer: ReplayScope;
  readonly #context: ExecutionContext;
  readonly #operation: OperationRef;
  readonly #tally: Tally;
  readonly #pacer: Pacer;
  readonly #active = new Set<Item>();
  /** The keys of the items that an interruption has cut short. */
  readonly #cutOff: string[] = [];
  /** The numbers of the items that were waiting, and that the source no longer has. */
  readonly #gone = new Set<number>();
  readonly #counts: Counts;
  #source!: Source;
  #progress!: BatchProgress;
  /** The items that were waiting, and that the source has yet to give again. */
  #waiting = new Map<number, ItemRow>();
  #lastNumber = 0;
  #changed = defer();
  #hasEnds = false;
  #isPaused = false;
  /** Why no more items start. */
  #failure: { error: unknown } | undefined;

  constructor(outer: ReplayScope, operation: OperationRef, request: EachRequest, store: BatchStore, report: Report) {
    this.scope = new ReplayScope(outer.owner, operation.key, {
      forbidsWaits: false,
      mayRepeat: outer.mayRepeat,
      outer,
    });
    this.request = request;
    this.store = store;
    this.#outer = outer;
    this.#context = outer.owner.context;
    this.#operation = operation;
    this.#tally = new Tally(this, report);
    this.#pacer = new Pacer(request.interval, watcherOf(this.#context).clock, this.onChange, store);
    this.#counts = this.#tally.counts;
  }

  readonly onChange = (): void => this.#changed.resolve();

  onWork(): void {
    this.#operation.isReplaying = false;
  }

  async run(): Promise<{ done: number; failed: number; error?: unknown }> {
    const { cancellation } = this.#context;
    const watcher = watcherOf(this.#context);
    const stopListening = watcher.onNudge(this.onChange);

    try {
      // A run that waits is not at work for being replayed.
      this.#setWorking(this.#context.recorder.row.status !== 'waiting');
      await this.#begin();
      void cancellation.halted.then(() => {
        cancellation.cutOff.push(() => this.#describe());
        this.onChange();
      });
      this.#outer.onClose((hasFailed) => this.#giveUp(hasFailed));
      await this.#runRounds();

      return await this.#end();
    } finally {
      this.#tidyUp();
      stopListening();
      this.scope.close();
    }
  }

  async #begin(): Promise<void> {
    const { request, store } = this;
    const { recorder, replay } = this.#context;

    this.#waiting = await findWaitingItems(this.#outer, this.#operation, request, store);
    this.#operation.isReplaying = recorder.row.status === 'waiting';
    this.#setWorking(true);
    this.#lastNumber = await store.lastNumber();
    // The record forgets old batches.
    const isForgotten = this.#lastNumber > 0 && !recorder.row.batches.some(({ id }) => id === store.identity.id);
    this.#stopFor(await this.#tally.restore(isForgotten));
    this.scope.isEntering = this.#waiting.size > 0;
    store.begin(this.#counts.total);
    if (!this.#operation.recorded) recorder.work();
    await recorder.commit();
    if (recorder.row.status !== 'waiting') replay.markCaughtUp();

    this.#progress = new BatchProgress(this.scope.owner, store.summary, request.label, this.#counts);
    this.#source = new Source(request, store, this.#lastNumber, {
      wants: (item) => this.#wants(item),
      onChange: () => {
        replay.noteProgress();
        this.onChange();
      },
    });
    // The source runs again on every resume, so nothing in it is journalled.
    void this.scope.unjournaled().run(() => this.#source.read());
  }

  async #runRounds(): Promise<void> {
    const { recorder, cancellation } = this.#context;
    const guard = new StateGuard(this.#outer, this.#operation.key, this.request.name);

    for (;;) {
      this.#changed = defer();
      if (cancellation.isOver) return this.#abandon();
      if (cancellation.pending && !cancellation.outcome && !this.#isEntering) await this.#stopReplay();
      if (this.#source.total !== null) this.#settleGone();
      if (this.#hasEnds) this.#stopForChange(guard.findChange(false));
      if (this.store.summary.state === 'paused') this.#pause();

      if (this.#mayStart && this.#hasNext && !this.#isEntering && !hasReachedWaits(this.#context))
        await dropPassedWaits(this.#context);
      const starting = this.#takeStartable();

      if (starting.length > 0 || this.#hasEnds) {
        this.#setWorking(true);
        this.#hasEnds = false;
        if (starting.length > 0) this.onWork();
        this.#counts.total ??= this.#source.total;
        this.store.update({ ...this.#counts, ...this.#progress.update(this.#counts, this.#isPaused) });
        if (starting.length > 0) recorder.work();
        await recorder.commit();

        for (const item of starting) this.#launch(item);
        // Quick items end together, and so share the next commit.
        await nextTurn();
      } else if (this.#isFinished) {
        return this.#stopForChange(guard.findChange(true));
      } else {
        await this.#idle();
      }
    }
  }

  /** Decides about an item that the source has given. */
  #wants(source: SourceItem): boolean {
    const { stored, key } = source;
    if (!stored) return true;
    if (stored.status === 'done') return false;

    if (this.#waiting.delete(stored.number)) {
      const item = new Item(this, source, { ...stored, key });
      this.#active.add(item);
      this.#launch(item);
      return false;
    }

    return stored.status !== 'failed' || stored.round < this.store.identity.round;
  }

  /** A child run needs nothing more of the source. Any other item cannot go on without its value. */
  #settleGone(): void {
    for (const row of this.#waiting.values()) {
      const item = Item.gone(this, row);

      this.#active.add(item);
      this.#gone.add(row.number);
      if (this.request.children) this.#launch(item);
      else this.#fail(item, new CuecardError('batch_invalid', GONE));
    }

    this.#waiting.clear();
  }

  /** Its step has ended without it, as after a race. An item that succeeds after all is corrected. */
  #giveUp(hasFailed: boolean): void {
    const { recorder, host, starter } = this.#context;
    if (this.scope.isClosed) return;

    for (const item of this.#active) this.#tally.fail(item, new Error(UNFINISHED));
    this.store.update({ state: 'stopped', rate: null, remaining: null });
    this.onChange();
    if (!hasFailed)
      this.scope.owner.show(
        textEvent('stderr', `${this.request.label} was stopped, as its step has ended without it.\n`, 'warning'),
      );
    if (hasFailed || !this.request.children) return;

    // The end of the run tries again.
    const cancel = async (): Promise<unknown> =>
      (await host.runs()).children.cancelAll(recorder.runId ?? '', starter.user, { batches: [this.store.summary] });
    outsideRun(cancel).catch(() => {});
  }

  get #isEntering(): boolean {
    return this.#waiting.size > 0 && this.#source.isReading;
  }

  get #isStopping(): boolean {
    const { cancellation } = this.#context;

    return Boolean(this.#failure || cancellation.outcome || this.#outer.isClosed || this.#outer.unawaited.isFailing);
  }

  get #mayStart(): boolean {
    return !this.#isStopping && !this.#isPaused && !this.#context.isLeaving && !this.#context.cancellation.pending;
  }

  get #hasRoom(): boolean {
    return this.#active.size < this.request.concurrency;
  }

  get #hasNext(): boolean {
    return (this.#hasRoom && this.#source.hasItems) || [...this.#active].some(({ isDue }) => isDue);
  }

  get #isFinished(): boolean {
    if (this.#context.isLeaving && !this.#isStopping) return false;
    if (!this.#isStopping) return this.#active.size === 0 && this.#source.isExhausted;

    // The items that wait are let end too, unless their waits are gone with the step.
    const isOver = (item: Item): boolean => item.row.status === 'pending' || (this.#outer.isClosed && !item.isWorking);
    return [...this.#active].every(isOver) && !(this.#failure && this.#isEntering);
  }

  #takeStartable(): Item[] {
    if (!this.#mayStart) return [];

    const starting = [...this.#active].filter((item) => item.isDue && this.#pacer.tryTake());

    while (this.#hasRoom && this.#source.hasItems && this.#pacer.tryTake()) {
      const source = this.#source.take() as SourceItem;
      const item = new Item(this, source, this.#rowFor(source));

      this.#tally.reopen(item.row);
      this.#active.add(item);
      starting.push(item);
    }

    for (const item of starting) item.prepare();
    return starting;
  }

  #rowFor({ key, digest, stored }: SourceItem): ItemRow {
    if (stored) return { ...stored, key };

    const { id: batch, round } = this.store.identity;
    return {
      batch,
      number: ++this.#lastNumber,
      digest,
      key,
      status: 'pending',
      attempts: 0,
      round,
      message: null,
      runId: null,
    };
  }

  #launch(item: Item): void {
    const { cancellation } = this.#context;

    this.#source.noteStored(item.source);
    // The run may have been stopped, or have ended, during the commit.
    const { outcome, isOver } = cancellation;
    const attempt = outcome || isOver ? Promise.reject(outcome?.error ?? new Error(UNFINISHED)) : item.attempt();

    attempt.then(
      (value) => {
        this.#tally.succeed(item, value);
        this.#noteEnd(item);
      },
      (error: unknown) => this.#fail(item, error),
    );
  }

  #fail(item: Item, error: unknown): void {
    interruptIfOutage(this.#context, error);
    const { outcome } = this.#context.cancellation;

    if (outcome?.status === 'interrupted') {
      // An item that an interruption has cut short stays under way, to be named.
      this.#cutOff.push(item.row.key);
      this.#noteEnd(item);
    } else if (!this.#isStopping && item.retryLater(error)) {
      this.#noteEnd();
    } else {
      this.#tally.fail(item, error);
      if (this.request.onError === 'stop' && !this.#isStopping)
        this.#stopFor(this.#tally.errorFor(item.row.key, error));
      else if (!outcome) this.#tally.showFailure(item.row.key, error);
      this.#noteEnd(item);
    }
  }

  /** Notes the end of an attempt, and of `item` if that was its last. */
  #noteEnd(item?: Item): void {
    if (item && this.#active.delete(item)) this.#progress.noteEnd();

    this.#hasEnds = true;
    this.#setWorking(true);
    this.onChange();
  }

  /** A retry would skip the items that made the change, and go on without it. */
  #stopForChange(error: CuecardError | undefined): void {
    if (error) this.#context.recorder.effects.distrust(error.message);
    this.#stopFor(error);
  }

  #stopFor(error: unknown): void {
    if (error !== undefined) this.#failure ??= { error };
  }

  /** A paused batch is a wait, so that its run can leave memory once the items under way have ended. */
  #pause(): void {
    if (this.#isPaused || this.#isStopping || this.#context.cancellation.pending) return;

    const watcher = watcherOf(this.#context);
    const { id, name, label } = this.store.summary;
    const resumed = watcher.wait({
      wait: { id, kind: 'batch', name, label, until: null },
      scope: this.scope,
      ending: () => (this.store.summary.state === 'paused' ? undefined : { title: name, at: watcher.clock.now() }),
    });

    this.#isPaused = true;
    this.#hasEnds = true;
    resumed
      .catch((error: unknown) => this.#stopFor(error))
      .finally(() => {
        this.#isPaused = false;
        this.#setWorking(true);
        this.onChange();
      });
  }

  /** Waits for something to happen. The run counts as working unless all that is left is waits. */
  async #idle(): Promise<void> {
    const items = [...this.#active];
    const hasMore = (this.#hasRoom && !this.#source.isExhausted) || items.some(({ row }) => row.status === 'pending');

    this.#setWorking(items.some(({ isWorking }) => isWorking) || (this.#mayStart && hasMore) || this.#isEntering);
    if (!this.#context.isLeaving) return this.#changed.promise;

    this.#context.handOver();
    await Promise.race([
      this.#changed.promise,
      new Promise((resolve) => outsideRun(() => setTimeout(resolve, LEAVING_INTERVAL))),
    ]);
  }

  #setWorking(isWorking: boolean): void {
    const { effectsUnderWay, waits } = this.#context;
    if (isWorking === effectsUnderWay.has(this.#operation)) return;

    if (isWorking) effectsUnderWay.add(this.#operation);
    else effectsUnderWay.delete(this.#operation);
    waits.noteChange();
  }

  /** All the items that wait are being replayed, so the run can be stopped where it was. */
  async #stopReplay(): Promise<void> {
    this.scope.isEntering = false;
    await this.#context.replay.lastTurn();
    await beforeNewWork(this.scope).catch(() => {});
  }

  /** Its execution has left. Items that ignore the stop still count as under way, as a rollback waits for them. */
  async #abandon(): Promise<never> {
    this.#tidyUp();
    if (this.#context.cancellation.state === 'ended') this.store.update({ rate: null, remaining: null });

    while ([...this.#active].some(({ isWorking }) => isWorking)) {
      this.#setWorking(true);
      this.#changed = defer();
      // One item may hang, and a crash meanwhile must not repeat those that have finished.
      if (this.#hasEnds) {
        this.#hasEnds = false;
        this.store.update(this.#counts);
        await this.#context.recorder.commit().catch(() => {});
      }
      await this.#changed.promise;
    }

    this.store.update(this.#counts);
    this.#setWorking(false);
    return never();
  }

  async #end(): Promise<{ done: number; failed: number; error?: unknown }> {
    const { recorder, cancellation } = this.#context;
    const isWhole =
      this.#source.isExhausted && this.#active.size === 0 && this.#source.total !== null && !cancellation.outcome;

    this.#setWorking(true);
    const hasMet = (row: ItemRow): boolean => this.#source.hasMet(row) || this.#gone.has(row.number);
    if (isWhole && this.#operation.recorded)
      await this.#tally.settleUnmet(hasMet, (item, error) => this.#fail(item, error));
    if (isWhole) this.#counts.total = this.#counts.done + this.#counts.failed;
    this.store.update({ ...this.#counts, state: isWhole ? 'finished' : 'stopped', rate: null, remaining: null });

    const { error } = this.#failure ?? this.#source.failure ?? {};
    this.#progress.end(this.#counts, isWhole && error === undefined);
    recorder.work();

    await cancellation.throwIfStopped();
    if (this.#outer.isClosed) {
      this.#tidyUp();
      return never();
    }

    const { done, failed } = this.#counts;
    const isCutShort = !isWhole && error === undefined;

    return {
      done,
      failed,
      error: isCutShort
        ? new CuecardError('batch_invalid', `${this.request.label} was stopped, as its step has failed.`)
        : error,
    };
  }

  #tidyUp(): void {
    this.#source?.close();
    this.#pacer.stop();
    for (const item of this.#active) item.cancelDelay();
    this.#setWorking(false);
  }

  #describe(): string | undefined {
    const keys = [...this.#cutOff, ...[...this.#active].flatMap((item) => (item.isWorking ? item.row.key : []))];

    return keys.length > 0 && !this.request.children ? describeCutOff(this.request.name, keys) : undefined;
  }
}
