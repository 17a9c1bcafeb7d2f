import { CuecardError } from '../errors.ts';
import type { Verdict } from '../prompt/question.ts';
import type { Findings, Inquiry } from '../prompt/request.ts';
import { type Giver, giverFor } from './answering/answerable.ts';
import type { Run } from './engine/run.ts';
import { RunFiles } from './files.ts';
import { EventReader } from './history/event-reader.ts';
import { Changes } from './holding/changes.ts';
import { deliver } from './holding/delivery.ts';
import { Holder } from './holding/holder.ts';
import type { Holding } from './holding/holding.ts';
import { cancel, remove, resume, retry, retryOrQueue } from './holding/interventions.ts';
import type { Locks } from './holding/locks.ts';
import { Recovery, runNotFound } from './holding/recovery.ts';
import { startOnce } from './holding/start-once.ts';
import type { Ticker } from './holding/supervisor.ts';
import type { Attendance, Launch, RunHost } from './host.ts';
import type { RunRecord } from './record.ts';
import type { Cipher } from './recording/cipher.ts';
import type { Storage } from './recording/storage.ts';
import type { RunQuery, RunRow, Store } from './store.ts';
import type { Courier } from './webhooks/courier.ts';

interface Parts {
  host: RunHost;
  store: Store;
  cipher: Cipher;
  /** Milliseconds for which a waiting, failed or interrupted run can be continued. */
  expireAfter: number;
  /** How many waiting runs stay in memory. */
  mostWaiting: number;
  maxOutput: number;
  courier?: Courier | undefined;
  /** Milliseconds after its end at which a supervising process deletes a run. */
  retention?: number | undefined;
  warn(message: string): void;
}

/** All that a front end can do with recorded runs, whichever process holds them. */
export class Runs {
  readonly store: Store;
  readonly files: RunFiles;
  readonly cipher: Cipher;
  readonly events: EventReader;

  readonly #storage: Storage;
  readonly #holder: Holder;
  readonly #recovery: Recovery;
  readonly #holding: Holding;
  readonly #parts: Parts;
  readonly #statusListeners = new Set<Storage['onStatus']>();
  #isStopping = false;
  #supervision: Promise<() => Promise<unknown>> | undefined;
  #onQueued: (() => void) | undefined;

  constructor(parts: Parts) {
    const { host, store, cipher, expireAfter, mostWaiting, maxOutput, courier } = parts;
    const changes = new Changes(store.signals);
    const onChange = (row: Readonly<RunRow>): void => {
      changes.notify(row.id, { canWait: row.status === 'running' });
      this.#holder.held.noteChange(row);
      if (row.status === 'queued' && row.holder === null) this.#onQueued?.();
    };
    const onStatus: Storage['onStatus'] = (row, before) => {
      for (const listener of this.#statusListeners) listener(row, before);
    };

    this.store = store;
    this.cipher = cipher;
    this.#parts = parts;
    this.events = new EventReader(store.runs);
    this.files = new RunFiles(store.files, cipher);
    this.#storage = { store, cipher, files: this.files, changes, expireAfter, maxOutput, courier, onChange, onStatus };
    this.#holder = new Holder(host, this.#storage, mostWaiting);
    this.#recovery = new Recovery(this.#storage, this.#holder);
    this.#holding = { host, storage: this.#storage, holder: this.#holder, recovery: this.#recovery };
  }

  get locks(): Locks {
    return this.#holder.locks;
  }

  /** Starts a run in this process. */
  start(launch: Launch): Promise<Run> {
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
    if (!this.#holder.held.storedStatusOf(id)) await this.find(id);

    const record = await this.store.runs.readRecord(id);
    if (!record) throw runNotFound(id);

    return record;
  }

  /** The record, once the run is neither queued nor running, or once the wait `isOver`. */
  async settled(id: string, isOver: () => boolean): Promise<RunRecord> {
    for (;;) {
      const changed = this.nextChange(id);
      const status = this.#holder.held.storedStatusOf(id) ?? (await this.find(id)).status;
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
    attendance: Attendance,
    source: Giver['source'] = 'prompt',
  ): Promise<Verdict> {
    const [runId, found] = typeof run === 'string' ? [run] : [run.id, run];

    return deliver(
      this.#holding,
      { type: 'answer', runId, promptId, value, giver: giverFor(attendance, source) },
      attendance,
      found,
    );
  }

  /** As `answer`, for a search, a form's review or a custom kind's script. */
  inquire<Asked extends Inquiry>(
    id: string,
    promptId: string,
    inquiry: Asked,
    attendance: Attendance,
  ): Promise<Findings[Asked['type']]> {
    return deliver(
      this.#holding,
      { type: 'inquire', runId: id, promptId, inquiry, giver: giverFor(attendance, 'prompt') },
      attendance,
    );
  }

  /** Takes a run back from its open prompt to the one before, or to the start. */
  back(id: string, promptId: string, attendance: Attendance, type: 'back' | 'reset' = 'back'): Promise<void> {
    return deliver(this.#holding, { type, runId: id, promptId, giver: giverFor(attendance, 'prompt') }, attendance);
  }

  cancel(id: string): Promise<void> {
    return cancel(this.#holding, id);
  }

  /** Runs a failed or interrupted run again in this process, from the step where it stopped. A `fresh` retry reuses nothing of that step. */
  retry(id: string, attendance: Attendance, fresh: boolean): Promise<Run> {
    return retry(this.#holding, id, attendance, fresh);
  }

  /** As `retry` if this process has a slot for it. Else the run is queued. */
  retryOrQueue(id: string, attendance: Attendance, fresh: boolean): Promise<void> {
    return retryOrQueue(this.#holding, id, attendance, fresh);
  }

  /** Continues a waiting or queued run in this process. Gives undefined if a live process holds it. */
  resume(id: string, attendance: Attendance): Promise<Run | undefined> {
    return resume(this.#holding, id, attendance);
  }

  /** Deletes a run that has ended, or only one that did so before a time. */
  delete(id: string, endedBefore?: string): Promise<void> {
    return remove(this.#holding, id, endedBefore);
  }

  /** Makes this process a server, in which this many runs work at once. With 0, it leaves all of them to others. */
  limitWork(concurrency: number): void {
    this.#holder.slots.limit = concurrency;
  }

  get isStopping(): boolean {
    return this.#isStopping;
  }

  get takesWork(): boolean {
    return this.#holder.slots.limit !== 0;
  }

  /** Makes this process look after all runs from now on: it begins queued and scheduled ones, expires and prunes old ones, and sends webhooks. */
  async supervise(ticker?: Ticker): Promise<void> {
    this.#supervision ??= this.#supervise(ticker);
    await this.#supervision;
  }

  /** Takes no more runs, leaves waiting ones waiting, and interrupts those that still work after `grace` milliseconds. */
  async stopHolding(grace = 0): Promise<void> {
    const message = 'Its process was stopped while it was working. Check what the step had done, then retry it.';
    this.#isStopping = true;

    const stopSupervising = await this.#supervision?.catch(() => undefined);
    await stopSupervising?.();
    await this.#holder.close(new CuecardError('interrupted', message), grace);
  }

  async close(): Promise<void> {
    await this.stopHolding();
    await this.#storage.courier?.close();
    this.#storage.changes.wakeAll();
    await this.store.close();
  }

  async #supervise(ticker: Ticker | undefined): Promise<() => Promise<unknown>> {
    const { retention, warn } = this.#parts;
    const { supervise } = await import('./holding/supervisor.ts');
    const { enforceRetention } = await import('./history/retention.ts');

    const consumer = await supervise(this.#holding, ticker);
    const stopPruning = retention ? enforceRetention(this, retention, warn) : undefined;
    this.#storage.courier?.supervise();
    this.#onQueued = consumer.nudge;

    return () => Promise.all([consumer.stop(), stopPruning?.()]);
  }
}
