// The background loop of a server: it maintains the triggers, delivers what is due, and runs reconciliations.

import { setTimeout as sleep, setImmediate as yieldToEventLoop } from 'node:timers/promises';
import { steadyNow } from '../../base/clock.ts';
import { messageOf } from '../../base/errors.ts';
import type { SyncEngine } from '../engine.ts';
import { requeueDue } from '../state/aside.ts';
import { waitingStreams } from '../state/outbox.ts';
import { ensureCapture } from './capture.ts';
import { deliver } from './deliver.ts';
import { reconcile } from './reconcile.ts';
import { dueStreams, readSyncState, type SyncState } from './state.ts';
import type { Stream } from './stream.ts';

const INTERVALS = { poll: 100, retry: 500, capture: 3000, afterFailure: 1000, afterFailedCheck: 15_000 };
const CHECK = Symbol('check');

export class SyncWorker {
  readonly #engine: SyncEngine;
  readonly #signal: AbortSignal;
  /** The running jobs: a delivery for each platform, and at most one reconciliation, under `CHECK`. */
  readonly #jobs = new Map<string | symbol, Promise<void>>();
  #streams: Stream[] = [];
  #lastEnsured = { at: 0, syncs: '' };
  #retriedAt = 0;
  #lastProblem = '';

  constructor(engine: SyncEngine, signal: AbortSignal) {
    this.#engine = engine;
    this.#signal = signal;
  }

  async run(): Promise<void> {
    while (!this.#signal.aborted) {
      await this.#poll().catch((error: unknown) => this.#recover(error, INTERVALS.afterFailure));
      await this.#pause(INTERVALS.poll);
    }

    await Promise.all(this.#jobs.values());
  }

  async #poll(): Promise<void> {
    const { database } = this.#engine;
    const state = await readSyncState(this.#engine);
    await this.#ensureCapture(state);

    const due = dueStreams(this.#engine, state, this.#streams);
    if (due.length > 0 && steadyNow() - this.#retriedAt > INTERVALS.retry) {
      this.#retriedAt = steadyNow();
      await requeueDue(database);
    }

    const waiting = await waitingStreams(
      database,
      due.map(({ id }) => id),
    );
    for (const stream of due) {
      const { needs, trouble } = state.progress.get(stream.id) ?? {};
      if (waiting.has(stream.id) || needs === 'copy')
        this.#begin(stream.sync.target, () => this.#drain(stream.sync.target));
      if ((needs === 'check' || needs === 'fill') && !trouble) this.#begin(CHECK, () => this.#check(stream, needs));
    }
  }

  async #ensureCapture({ sync }: SyncState): Promise<void> {
    const syncs = JSON.stringify([...sync.values()]);
    if (syncs === this.#lastEnsured.syncs && steadyNow() - this.#lastEnsured.at < INTERVALS.capture) return;

    this.#streams = await ensureCapture(this.#engine);
    this.#lastEnsured = { at: steadyNow(), syncs };
  }

  #begin(name: string | symbol, job: () => Promise<void>): void {
    if (this.#jobs.has(name)) return;

    this.#jobs.set(
      name,
      job().finally(() => this.#jobs.delete(name)),
    );
  }

  async #drain(platform: string): Promise<void> {
    const signal = this.#signal;

    try {
      while (!signal.aborted && (await deliver(this.#engine, platform, this.#streams, { signal })))
        await yieldToEventLoop();
    } catch (error) {
      await this.#recover(error, INTERVALS.afterFailure);
    }
  }

  async #check(stream: Stream, needs: 'check' | 'fill'): Promise<void> {
    try {
      await reconcile(this.#engine, stream, { signal: this.#signal, keepsExtra: needs === 'fill' });
      await this.#engine.documents.update('progress', stream.id, (progress) =>
        progress.needs === needs && progress.shape === stream.shape ? { ...progress, needs: null } : undefined,
      );
    } catch (error) {
      await this.#recover(error, INTERVALS.afterFailedCheck);
    }
  }

  /** The cause may be a new schema, so the streams are planned afresh. */
  async #recover(error: unknown, delay: number): Promise<void> {
    const message = messageOf(error);
    if (message !== this.#lastProblem && !this.#signal.aborted)
      this.#engine.log('warn', { event: 'sync:failed', message });

    this.#lastProblem = message;
    this.#lastEnsured.syncs = '';
    await this.#pause(delay);
  }

  #pause(delay: number): Promise<void> {
    return sleep(delay, undefined, { signal: this.#signal, ref: false }).catch(() => {});
  }
}
