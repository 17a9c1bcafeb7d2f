import type { Cipher } from '../../base/cipher.ts';
import { CuecardError } from '../../base/errors.ts';
import type { Verdict } from '../../prompt/question.ts';
import type { Findings, Inquiry } from '../../prompt/request.ts';
import type { Execution } from '../engine/execution.ts';
import type { ClientSession, Launch, RunHost } from '../engine/host.ts';
import { Changes } from '../journal/changes.ts';
import { RunFiles } from '../journal/files.ts';
import type { Storage } from '../journal/storage.ts';
import { runNotFound } from '../model/errors.ts';
import type { Ticker } from '../model/queue.ts';
import type { RunRecord } from '../model/record.ts';
import type { Notifier, RunQuery, RunRow, Store } from '../model/store.ts';
import { type Respondent, respondentFor } from '../model/wait.ts';
import { deliver } from './delivery.ts';
import { EventReader } from './event-reader.ts';
import type { Holding } from './holding.ts';
import { cancel, remove, resume, retry, retryOrQueue } from './interventions.ts';
import type { Locks } from './locks.ts';
import { Recovery } from './recovery.ts';
import { startOnce } from './start-once.ts';
import { Worker } from './worker.ts';

interface Parts {
  host: RunHost;
  store: Store;
  cipher: Cipher;
  /** Milliseconds for which a waiting, failed or interrupted run can be continued. */
  expireAfter: number;
  /** How many waiting runs stay in memory. */
  mostWaiting: number;
  maxOutput: number;
  notifier?: Notifier | undefined;
}

/** All that a front end can do with recorded runs, whichever process holds them. */
export class Runs {
  readonly store: Store;
  readonly files: RunFiles;
  readonly cipher: Cipher;
  readonly events: EventReader;

  readonly #storage: Storage;
  readonly #holder: Worker;
  readonly #recovery: Recovery;
  readonly #holding: Holding;
  readonly #statusListeners = new Set<Storage['onStatus']>();
  #isStopping = false;
  #supervision: Promise<() => Promise<unknown>> | undefined;
  #onQueued: (() => void) | undefined;

  constructor(parts: Parts) {
    const { host, store, cipher, expireAfter, mostWaiting, maxOutput, notifier } = parts;
    const changes = new Changes(store.signals);
    const onChange = (row: Readonly<RunRow>): void => {
      changes.notify(row.id, { canWait: row.status === 'running' });
      this.#holder.active.noteChange(row);
      if (row.status === 'queued' && row.holder === null) this.#onQueued?.();
    };
    const onStatus: Storage['onStatus'] = (row, before) => {
      for (const listener of this.#statusListeners) listener(row, before);
    };

    this.store = store;
    this.cipher = cipher;
    this.events = new EventReader(store.runs);
    this.files = new RunFiles(store.files, cipher);
    this.#storage = { store, cipher, files: this.files, changes, expireAfter, maxOutput, notifier, onChange, onStatus };
    this.#holder = new Worker(host, this.#storage, mostWaiting);
    this.#recovery = new Recovery(this.#storage, this.#holder);
    this.#holding = { host, storage: this.#storage, holder: this.#holder, recovery: this.#recovery };
  }

  get locks(): Locks {
    return this.#holder.locks;
  }

  /** Starts a run in this process. */
  start(launch: Launch): Promise<Execution> {
    return this.#holder.start(launch);
  }

  /** Starts or queues a run after `approve`, unless one has that key already. Resolves to the id of either. */
  startOnce(launch: Launch, key: string | null, approve: () => Promise<void>): Promise<string> {
    return startOnce({ store: this.store, holder: this.#holder }, launch, key, approve);
  }

  /** Where a run stands. Its `holder` is null unless that process is alive. */
  find(id: string): Promise<RunRow> {
    return this.#recovery.current(id);
  }

  async get(id: string): Promise<RunRecord> {
    if (!this.#holder.active.storedStatusOf(id)) await this.find(id);

    const record = await this.store.runs.readRecord(id);
    if (!record) throw runNotFound(id);

    return record;
  }

  /** The record, once the run is neither queued nor running, or once the wait `isOver`. */
  async settled(id: string, isOver: () => boolean): Promise<RunRecord> {
    for (;;) {
      const changed = this.nextChange(id);
      const status = this.#holder.active.storedStatusOf(id) ?? (await this.find(id)).status;
      if (isOver() || !['queued', 'running'].includes(status)) return this.get(id);

      await changed;
    }
  }

  /** Tells of each status that this process stores, until the returned function is called. */
  onStatus(listener: Storage['onStatus']): () => void {
    this.#statusListeners.add(listener);

    return () => this.#statusListeners.delete(listener);
  }

  /** Resolves when the run may have changed. Call it before reading the run, so that no change falls between. */
  nextChange(id: string): Promise<void> {
    return this.#storage.changes.next(id);
  }

  async list(query: RunQuery): Promise<RunRecord[]> {
    await this.#recovery.sweep();

    return this.store.runs.listRecords(query);
  }

  /** Gets an answer to the holder of a run, given by its id or as just found. If it has none, this process resumes it, attended as given. */
  answer(
    run: string | RunRow,
    promptId: string,
    value: unknown,
    client: ClientSession,
    source: Respondent['source'] = 'prompt',
  ): Promise<Verdict> {
    const [runId, found] = typeof run === 'string' ? [run] : [run.id, run];

    return deliver(
      this.#holding,
      { type: 'answer', runId, promptId, value, giver: respondentFor(client, source) },
      client,
      found,
    );
  }

  /** As `answer`, for a search, a form's review or a custom kind's script. */
  inquire<Asked extends Inquiry>(
    id: string,
    promptId: string,
    inquiry: Asked,
    client: ClientSession,
  ): Promise<Findings[Asked['type']]> {
    return deliver(
      this.#holding,
      { type: 'inquire', runId: id, promptId, inquiry, giver: respondentFor(client, 'prompt') },
      client,
    );
  }

  /** Takes a run back from its open prompt to the one before, or to the start. */
  back(id: string, promptId: string, client: ClientSession, type: 'back' | 'reset' = 'back'): Promise<void> {
    return deliver(this.#holding, { type, runId: id, promptId, giver: respondentFor(client, 'prompt') }, client);
  }

  cancel(id: string): Promise<void> {
    return cancel(this.#holding, id);
  }

  /** Runs a failed or interrupted run again in this process, from the step where it stopped. A `fresh` retry reuses nothing of that step. */
  retry(id: string, client: ClientSession, fresh: boolean): Promise<Execution> {
    return retry(this.#holding, id, client, fresh);
  }

  /** As `retry` if this process has a slot for it. Else the run is queued. */
  retryOrQueue(id: string, client: ClientSession, fresh: boolean): Promise<void> {
    return retryOrQueue(this.#holding, id, client, fresh);
  }

  /** Continues a waiting or queued run in this process. Gives undefined if a live process holds it. */
  resume(id: string, client: ClientSession): Promise<Execution | undefined> {
    return resume(this.#holding, id, client);
  }

  /** Deletes a run that has ended, or only one that did so before a time. */
  delete(id: string, endedBefore?: string): Promise<void> {
    return remove(this.#holding, id, endedBefore);
  }

  /** Makes this process a server, in which this many runs work at once. With 0, it leaves all of them to others. */
  limitWork(concurrency: number): void {
    this.#holder.limiter.limit = concurrency;
  }

  get isStopping(): boolean {
    return this.#isStopping;
  }

  get takesWork(): boolean {
    return this.#holder.limiter.limit !== 0;
  }

  /**
   * Makes this process look after all runs from now on: it begins queued and scheduled ones, expires old ones and
   * sends webhooks. `startChore` begins further background work, and returns the function that stops it.
   */
  async supervise(ticker?: Ticker, startChore?: () => () => Promise<void>): Promise<void> {
    this.#supervision ??= this.#supervise(ticker, startChore);
    await this.#supervision;
  }

  /** Takes no more runs, leaves waiting ones waiting, and interrupts those that still work after `grace` milliseconds. */
  async shutDown(grace = 0): Promise<void> {
    const message = 'Its process was stopped while it was working. Check what the step had done, then retry it.';
    this.#isStopping = true;

    const stopSupervising = await this.#supervision?.catch(() => undefined);
    await stopSupervising?.();
    await this.#holder.close(new CuecardError('interrupted', message), grace);
  }

  async close(): Promise<void> {
    await this.shutDown();
    await this.#storage.notifier?.close();
    this.#storage.changes.wakeAll();
    await this.store.close();
  }

  async #supervise(ticker?: Ticker, startChore?: () => () => Promise<void>): Promise<() => Promise<unknown>> {
    const { supervise } = await import('./supervisor.ts');

    const consumer = await supervise(this.#holding, ticker);
    const stopChore = startChore?.();
    this.#storage.notifier?.supervise();
    this.#onQueued = consumer.nudge;

    return () => Promise.all([consumer.stop(), stopChore?.()]);
  }
}

export function createRuns(parts: Parts): Runs {
  return new Runs(parts);
}
