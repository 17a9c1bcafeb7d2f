import { CuecardError } from '../errors.ts';
import { plainText } from '../output/plain.ts';
import type { Verdict } from '../prompt/question.ts';
import type { Findings, Inquiry } from '../prompt/request.ts';
import { type Giver, giverFor } from './answering/answerable.ts';
import { conflict } from './conflict.ts';
import type { Run } from './engine/run.ts';
import { RunFiles } from './files.ts';
import { Changes } from './holding/changes.ts';
import { deliver } from './holding/delivery.ts';
import { Holder } from './holding/holder.ts';
import type { Locks } from './holding/locks.ts';
import type { Request } from './holding/mailbox.ts';
import { Recovery, runNotFound } from './holding/recovery.ts';
import { startOnce } from './holding/start-once.ts';
import type { Ticker } from './holding/supervisor.ts';
import { endLeftovers, endUnheld, queueRetry } from './holding/unheld.ts';
import type { Attendance, Launch, RunHost } from './host.ts';
import { cancellation } from './outcome.ts';
import { hasEnded, type RunEvent, type RunRecord } from './record.ts';
import type { Cipher } from './recording/cipher.ts';
import type { Storage } from './recording/storage.ts';
import { isRetryable } from './recording/transitions.ts';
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

const EVENTS_PER_PAGE = 500;
/** About how many bytes of events a reader gets who wants only the latest output. */
const TAIL_SIZE = 1024 * 1024;

/** All that a front end can do with recorded runs, whichever process holds them. */
export class Runs {
  readonly store: Store;
  readonly files: RunFiles;
  readonly cipher: Cipher;

  readonly #storage: Storage;
  readonly #holder: Holder;
  readonly #recovery: Recovery;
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
    this.files = new RunFiles(store.files, cipher);
    this.#storage = { store, cipher, files: this.files, changes, expireAfter, maxOutput, courier, onChange, onStatus };
    this.#holder = new Holder(host, this.#storage, mostWaiting);
    this.#recovery = new Recovery(this.#storage, this.#holder);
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

  /** A page of the events after a number. */
  events(id: string, after: number): Promise<RunEvent[]> {
    return this.store.runs.readEvents(id, after, EVENTS_PER_PAGE);
  }

  /** As `events`, but it skips output that lies far behind the run's latest. */
  tail(id: string, after: number): Promise<RunEvent[]> {
    return this.store.runs.readTail(id, after, EVENTS_PER_PAGE, TAIL_SIZE);
  }

  /** All of a run's output so far, as plain text, a piece at a time. */
  async *log(id: string): AsyncGenerator<string> {
    for (
      let events = await this.events(id, 0);
      events.length > 0;
      events = await this.events(id, events.at(-1)?.number ?? 0)
    ) {
      yield events.map((event) => (event.type === 'output' ? plainText(event.output) : '')).join('');
    }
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

    return this.#deliver(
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
    return this.#deliver(
      { type: 'inquire', runId: id, promptId, inquiry, giver: giverFor(attendance, 'prompt') },
      attendance,
    );
  }

  /** Takes a run back from its open prompt to the one before, or to the start. */
  back(id: string, promptId: string, attendance: Attendance, type: 'back' | 'reset' = 'back'): Promise<void> {
    return this.#deliver({ type, runId: id, promptId, giver: giverFor(attendance, 'prompt') }, attendance);
  }

  async cancel(id: string): Promise<void> {
    for (;;) {
      const row = await this.find(id);
      if (hasEnded(row.status) && row.status !== 'interrupted') throw conflict(row, 'cancelled');

      if (row.holder) {
        if ((await this.#holder.deliver(row.holder, { type: 'cancel', runId: id })) === 'cancelled') return;
        continue;
      }

      await endLeftovers(this.#storage, id);
      if (await endUnheld(this.#storage, row, cancellation())) return;
    }
  }

  /** Runs a failed or interrupted run again in this process, from the step where it stopped. A `fresh` retry reuses nothing of that step. */
  async retry(id: string, attendance: Attendance, fresh: boolean): Promise<Run> {
    for (;;) {
      const run = await this.#holder.takeOver(await this.#findRetryable(id), attendance, { fresh });
      if (run) return run;
    }
  }

  /** As `retry` if this process has a slot for it. Else the run is queued. */
  async retryOrQueue(id: string, attendance: Attendance, fresh: boolean): Promise<void> {
    for (;;) {
      const row = await this.#findRetryable(id);
      const seat = this.#holder.slots.seatFor(id, await this.#parts.host.findCommand(row.command));
      const isDone =
        !seat || (await seat.tryTake())
          ? await this.#holder.takeOver(row, attendance, { fresh, seat })
          : await queueRetry(this.#storage, row, fresh);
      if (isDone) return;
    }
  }

  /** Continues a waiting or queued run in this process. Gives undefined if a live process holds it. */
  async resume(id: string, attendance: Attendance): Promise<Run | undefined> {
    for (;;) {
      const row = await this.find(id);
      if (hasEnded(row.status)) throw conflict(row, 'resumed');
      if (row.holder) return undefined;

      const run = await this.#holder.takeOver(row, attendance);
      if (run) return run;
    }
  }

  /** Deletes a run that has ended, or only one that did so before a time. */
  async delete(id: string, endedBefore?: string): Promise<void> {
    for (;;) {
      const row = await this.find(id);
      const isTooRecent = endedBefore !== undefined && (row.finishedAt ?? endedBefore) >= endedBefore;
      if (!hasEnded(row.status) || row.holder || isTooRecent) throw conflict(row, 'deleted');

      if (row.status === 'interrupted') await endLeftovers(this.#storage, id);
      if (await this.store.runs.remove(row)) return;
    }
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
    const { host, retention, warn } = this.#parts;
    const { supervise } = await import('./holding/supervisor.ts');
    const { enforceRetention } = await import('./history/retention.ts');

    const consumer = await supervise({
      host,
      storage: this.#storage,
      holder: this.#holder,
      recovery: this.#recovery,
      ticker,
    });
    const stopPruning = retention ? enforceRetention(this, retention, warn) : undefined;
    this.#storage.courier?.supervise();
    this.#onQueued = consumer.nudge;

    return () => Promise.all([consumer.stop(), stopPruning?.()]);
  }

  async #findRetryable(id: string): Promise<RunRow> {
    const row = await this.find(id);
    if (row.holder || !(isRetryable(row.status) || row.status === 'queued')) throw conflict(row, 'retried');

    return row;
  }

  #deliver<Result>(request: Request & { promptId: string }, attendance: Attendance, found?: RunRow): Promise<Result> {
    return deliver({ holder: this.#holder, recovery: this.#recovery }, request, attendance, found);
  }
}
