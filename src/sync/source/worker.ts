// What a server does in the background: it keeps the triggers up, and sends whatever is due.

import { setImmediate as breathe, setTimeout as sleep } from 'node:timers/promises';
import { steadyNow } from '../../base/clock.ts';
import { messageOf } from '../../base/errors.ts';
import type { Hub } from '../hub.ts';
import { requeueDue } from '../state/aside.ts';
import { waitingStreams } from '../state/outbox.ts';
import { deliver } from './deliver.ts';
import { reconcile } from './reconcile.ts';
import { dueStreams, readSituation, type Situation } from './situation.ts';
import type { Stream } from './stream.ts';
import { keepUp } from './upkeep.ts';

const INTERVALS = { look: 100, retry: 500, upkeep: 3000, afterFailure: 1000, afterFailedCheck: 15_000 };
const CHECK = Symbol('check');

export class Worker {
  readonly #hub: Hub;
  readonly #signal: AbortSignal;
  /** By platform, and `CHECK` for the one reconciliation. */
  readonly #jobs = new Map<string | symbol, Promise<void>>();
  #streams: Stream[] = [];
  #keptUp = { at: 0, syncs: '' };
  #retriedAt = 0;
  #lastProblem = '';

  constructor(hub: Hub, signal: AbortSignal) {
    this.#hub = hub;
    this.#signal = signal;
  }

  async run(): Promise<void> {
    while (!this.#signal.aborted) {
      await this.#look().catch((error: unknown) => this.#recover(error, INTERVALS.afterFailure));
      await this.#pause(INTERVALS.look);
    }

    await Promise.all(this.#jobs.values());
  }

  async #look(): Promise<void> {
    const { database } = this.#hub;
    const situation = await readSituation(this.#hub);
    await this.#keepUp(situation);

    const due = dueStreams(this.#hub, situation, this.#streams);
    if (due.length > 0 && steadyNow() - this.#retriedAt > INTERVALS.retry) {
      this.#retriedAt = steadyNow();
      await requeueDue(database);
    }

    const waiting = await waitingStreams(
      database,
      due.map(({ id }) => id),
    );
    for (const stream of due) {
      const { needs, trouble } = situation.progress.get(stream.id) ?? {};
      if (waiting.has(stream.id) || needs === 'copy')
        this.#begin(stream.sync.target, () => this.#drain(stream.sync.target));
      if ((needs === 'check' || needs === 'fill') && !trouble) this.#begin(CHECK, () => this.#check(stream, needs));
    }
  }

  async #keepUp({ sync }: Situation): Promise<void> {
    const syncs = JSON.stringify([...sync.values()]);
    if (syncs === this.#keptUp.syncs && steadyNow() - this.#keptUp.at < INTERVALS.upkeep) return;

    this.#streams = await keepUp(this.#hub);
    this.#keptUp = { at: steadyNow(), syncs };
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
      while (!signal.aborted && (await deliver(this.#hub, platform, this.#streams, { signal }))) await breathe();
    } catch (error) {
      await this.#recover(error, INTERVALS.afterFailure);
    }
  }

  async #check(stream: Stream, needs: 'check' | 'fill'): Promise<void> {
    try {
      await reconcile(this.#hub, stream, { signal: this.#signal, keepsExtra: needs === 'fill' });
      await this.#hub.documents.update('progress', stream.id, (progress) =>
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
      this.#hub.log('warn', { event: 'sync:failed', message });

    this.#lastProblem = message;
    this.#keptUp.syncs = '';
    await this.#pause(delay);
  }

  #pause(delay: number): Promise<void> {
    return sleep(delay, undefined, { signal: this.#signal, ref: false }).catch(() => {});
  }
}
