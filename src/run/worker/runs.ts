import type { Cipher } from '../../base/cipher.ts';
import { outsideRun } from '../../base/context.ts';
import { CuecardError } from '../../base/errors.ts';
import type { Verdict } from '../../prompt/question.ts';
import type { Findings, Inquiry } from '../../prompt/request.ts';
import type { ChildRuns, ClientSession, ExecutionHandle, Launch, RunHost } from '../engine/host.ts';
import { RunFiles } from '../journal/files.ts';
import { readJournal, type Storage } from '../journal/storage.ts';
import { runNotFound } from '../model/errors.ts';
import { outcomeOfRow } from '../model/outcome.ts';
import type { Consumer, Signals, Ticker } from '../model/queue.ts';
import { type Actor, type AnswerRecord, isRetryable, type Json, type RunRecord } from '../model/record.ts';
import type { Notifier, RunPage, RunQuery, RunRow, Store } from '../model/store.ts';
import { type Respondent, respondentFor } from '../model/wait.ts';
import { ServerAddress } from './address.ts';
import { EventReader } from './event-reader.ts';
import { cancel, remove, resume, retry, retryOrQueue, stopRollback, trustResults } from './interventions.ts';
import type { Locks } from './locks.ts';
import { QUEUE_TOPIC, RelayedChanges } from './relayed-changes.ts';
import { dismissRollback, queueRollback } from './rollbacks.ts';
import { messageSignal, type Receipt, sendSignal } from './signals.ts';
import { standingRejection } from './standing-rejection.ts';
import { startOnce } from './start-once.ts';
import { replayToPrompt, sendToWait, whyClosed } from './wait-requests.ts';
import { Worker } from './worker.ts';

/** A page of records ends with the one that brings it to this many bytes. */
const PAGE_SIZE = 8 * 1024 * 1024;

interface Parts {
  host: RunHost;
  store: Store;
  cipher: Cipher;
  credentials: Storage['credentials'];
  /** Milliseconds for which a waiting, failed or interrupted run can be continued. */
  expireAfter: number;
  /** How many waiting runs stay in memory. */
  maxWaiting: number;
  maxOutput: number;
  /** `web.url`. */
  appUrl?: string | undefined;
  notifier?: Notifier | undefined;
}

/** All that a front end can do with recorded runs, whichever process holds them. */
export class Runs {
  readonly store: Store;
  readonly files: RunFiles;
  readonly cipher: Cipher;
  readonly events: EventReader;

  readonly #storage: Storage;
  readonly #worker: Worker;
  readonly #address: ServerAddress;
  readonly #changes: RelayedChanges;
  readonly #statusListeners = new Set<Storage['onStatus']>();
  #isStopping = false;
  #supervision: Promise<void> | undefined;
  #consumer: Consumer | undefined;

  constructor(parts: Parts) {
    const { host, store, cipher, credentials, expireAfter, maxWaiting, maxOutput, notifier } = parts;
    const changes = new RelayedChanges(store.signals);
    const onChange = (row: Readonly<RunRow>): void => {
      changes.notify(row.id, { canWait: row.status === 'running' });
      this.#worker.active.noteChange(row);
      const isDue = row.status === 'queued' || (row.wakeAt !== null && Date.parse(row.wakeAt) <= Date.now());
      if (!isDue || row.holder !== null) return;

      this.#consumer?.nudge();
      changes.relay?.send(QUEUE_TOPIC, false);
    };
    const onStatus: Storage['onStatus'] = (row, before) => {
      for (const listener of this.#statusListeners) listener(row, before);
    };
    // What a listener prints is no part of the command that has happened to notice the end.
    const onUnclaimedEnd: Storage['onUnclaimedEnd'] = (row) => {
      const { id: runId, command, input, createdBy: user, origin } = row;

      return outsideRun(() => host.lifecycle.announceEnd({ command, input, user, origin, runId }, outcomeOfRow(row)));
    };

    this.#address = new ServerAddress(store, parts.appUrl);
    this.#changes = changes;
    this.store = store;
    this.cipher = cipher;
    this.events = new EventReader(store.runs);
    this.files = new RunFiles(store.files, cipher);
    this.#storage = {
      store,
      cipher,
      credentials,
      files: this.files,
      changes,
      expireAfter,
      maxOutput,
      address: this.#address,
      notifier,
      onChange,
      onStatus,
      onUnclaimedEnd,
    };
    this.#worker = new Worker(host, this.#storage, maxWaiting);
  }

  get locks(): Locks {
    return this.#worker.locks;
  }

  get children(): ChildRuns {
    return this.#worker.children;
  }

  /** Starts a run in this process. */
  start(launch: Launch, id: string): Promise<ExecutionHandle> {
    return this.#worker.start(launch, id);
  }

  /** Starts or queues a run after `approve`, unless one has that key already. Resolves to the id of either. */
  startOnce(launch: Launch, key: string | null, approve: (id: string) => Promise<void>): Promise<string> {
    return startOnce(this.#worker, launch, key, approve);
  }

  /** Where a run stands. Its `holder` is null unless that process is alive. */
  find(id: string): Promise<RunRow> {
    return this.#worker.recovery.current(id);
  }

  async get(id: string): Promise<RunRecord> {
    if (!this.#worker.active.storedStatusOf(id)) await this.find(id);

    const record = await this.store.runs.readRecord(id);
    if (!record) throw runNotFound(id);

    return record;
  }

  /** The record, once the run is neither queued nor running, or once the wait `isOver`. */
  async settled(id: string, isOver: () => boolean): Promise<RunRecord> {
    for (;;) {
      const changed = this.nextChange(id);
      const status = this.#worker.active.storedStatusOf(id) ?? (await this.find(id)).status;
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

  /** Runs without their state, result, output and answers, newest first. */
  async list(query: RunQuery): Promise<RunRow[]> {
    await this.#worker.recovery.sweep();

    return this.store.runs.listRows(query);
  }

  /** A page of whole records, newest first. Large ones end it before its limit. */
  async records(query: RunQuery): Promise<RunPage<RunRecord>> {
    await this.#worker.recovery.sweep();

    return this.store.runs.listRecords(query, PAGE_SIZE);
  }

  /**
   * Resolves one of a run's waits with a value, such as a prompt with its answer. `run` is its id, or its row as just
   * found. If no process holds the run, this one resumes it for `client`.
   */
  resolve(
    run: string | RunRow,
    waitId: string,
    value: unknown,
    client: ClientSession,
    source: Respondent['source'] = 'prompt',
  ): Promise<Verdict> {
    const [runId, found] = typeof run === 'string' ? [run] : [run.id, run];
    const giver = respondentFor(client, source);

    return sendToWait(this.#worker, { type: 'answer', runId, promptId: waitId, value, giver }, client, found);
  }

  /** As `resolve`, for a request that leaves the prompt open: a search, a form's review or a custom kind's script. */
  inquire<Asked extends Inquiry>(
    runId: string,
    promptId: string,
    inquiry: Asked,
    client: ClientSession,
  ): Promise<Findings[Asked['type']]> {
    return sendToWait(
      this.#worker,
      { type: 'inquire', runId, promptId, inquiry, giver: respondentFor(client, 'prompt') },
      client,
    );
  }

  /** Replays a run that waits at a prompt and is not in memory, so that its prompt is the one that today's code asks. */
  replay(id: string, client: ClientSession): Promise<void> {
    return replayToPrompt(this.#worker, id, client);
  }

  /** The error for an answer to a prompt that is not open. It names whoever has answered that prompt. */
  whyClosed(runId: string, promptId: string): Promise<CuecardError> {
    return whyClosed(this.store.runs, runId, promptId);
  }

  /** Takes a run back from its open prompt to the one before, or to the start. */
  back(runId: string, promptId: string, client: ClientSession, type: 'back' | 'reset' = 'back'): Promise<void> {
    return sendToWait(this.#worker, { type, runId, promptId, giver: respondentFor(client, 'prompt') }, client);
  }

  cancel(id: string, by: Actor): Promise<void> {
    return cancel(this.#worker, id, by);
  }

  /** Runs a failed or interrupted run again in this process, from the step where it stopped. A `fresh` retry reuses nothing of that step. */
  retry(id: string, client: ClientSession, fresh: boolean): Promise<ExecutionHandle> {
    return retry(this.#worker, id, client, fresh);
  }

  /** The rejection that a failed run may have ended over, and that a retry would not ask about again. */
  standingRejection(run: RunRecord): Promise<AnswerRecord | undefined> {
    return standingRejection(this.#storage, run);
  }

  /** Why a failed or interrupted run can only be retried afresh. Undefined if it need not be. */
  async distrustOf({ id, status, expiresAt }: RunRecord): Promise<string | undefined> {
    if (!isRetryable(status) || !expiresAt) return undefined;

    // A record can be read without the key that its journal needs.
    return (await readJournal(this.#storage, id).catch(() => undefined))?.journal.results.distrust;
  }

  /** Lets the next retry reuse the step's results, although they may no longer hold. */
  trustResults(id: string, by: Actor): Promise<void> {
    return trustResults(this.#worker, id, by);
  }

  /** As `retry` if this process has a permit for it. Else the run is queued. */
  retryOrQueue(id: string, client: ClientSession, fresh: boolean): Promise<void> {
    return retryOrQueue(this.#worker, id, client, fresh);
  }

  /** Continues a waiting or queued run in this process. Gives undefined if a live process holds it. */
  resume(id: string, client: ClientSession): Promise<ExecutionHandle | undefined> {
    return resume(this.#worker, id, client);
  }

  /** Gives a callback its message, by the secret in its address or by its name. */
  async signal(id: string, address: { token: string } | { name: string }, value: Json, by?: Actor): Promise<Receipt> {
    return sendSignal(this.#worker, id, messageSignal(address, value, by));
  }

  /** Ends a sleep now. The caller checks who may. */
  async skip(id: string, waitId: string, by: Actor): Promise<void> {
    await sendSignal(this.#worker, id, { kind: 'skip', waitId, by });
  }

  /** `retry` runs the failed items again. For a run that has stopped at the batch's step, that is a retry of the run. */
  async controlBatch(
    id: string,
    batchId: string,
    action: 'pause' | 'resume' | 'retry',
    client: ClientSession,
  ): Promise<void> {
    const { status, batches, failedAtStep } = await this.find(id);
    const isAtStep = batches.some(
      (batch) => batch.id === batchId && batch.step === failedAtStep && batch.state !== 'replaced',
    );

    if (action === 'retry' && isRetryable(status) && isAtStep) await this.retryOrQueue(id, client, false);
    else await sendSignal(this.#worker, id, { kind: action, batchId, by: client.user });
  }

  /** Queues a rollback that is available, or another try at one that has failed. */
  rollBack(id: string, by: Actor): Promise<void> {
    return queueRollback(this.#worker, id, by);
  }

  stopRollback(id: string, by: Actor): Promise<void> {
    return stopRollback(this.#worker, id, by);
  }

  dismissRollback(id: string, by: Actor): Promise<void> {
    return dismissRollback(this.#worker, id, by);
  }

  /** Notes where this process serves the application's pages. Other processes use that address only if it is a server. */
  async listenAt(url: string): Promise<void> {
    this.#address.own = url;
    if (this.#supervision) await this.#worker.heartbeat.publish(url);
  }

  /** Whether any live process takes queued runs. */
  async hasWorker(): Promise<boolean> {
    return (await this.#worker.heartbeat.findWorker()) !== undefined;
  }

  /** Gives up a run whose key is lost. */
  async abandon(id: string, by: Actor): Promise<void> {
    await (await import('./abandon.ts')).abandon(this.#storage, id, by);
  }

  /** Deletes a run that has ended, or only one that did so before a time. */
  delete(id: string, endedBefore?: string): Promise<void> {
    return remove(this.#worker, id, endedBefore);
  }

  /** Makes this process a server, in which this many runs work at once. With 0, it leaves all of them to others. */
  limitWork(concurrency: number): void {
    this.#worker.limiter.limit = concurrency;
  }

  /** Lets a server that runs no commands choose the worker for a run that nobody holds. It may wait for one. */
  delegateTo(findChild: () => Promise<string | undefined>): void {
    this.#worker.findChild = findChild;
  }

  /** Exchanges change notifications with related processes, unless the store does. */
  relayChanges(relay: Signals): void {
    if (this.store.signals) return;

    this.#changes.relayThrough(relay);
    this.#changes.on(QUEUE_TOPIC, () => this.#consumer?.nudge());
  }

  /** Keeps the due runs of a command that cannot be loaded in the queue, where they would be interrupted. */
  waitForBrokenCommands(): void {
    this.#worker.waitsForBrokenCommands = true;
  }

  /** What other processes know this one by. */
  get workerId(): string {
    return this.#worker.heartbeat.id;
  }

  get isStopping(): boolean {
    return this.#isStopping;
  }

  get takesWork(): boolean {
    return this.#worker.limiter.limit !== 0;
  }

  /** From now on, this process begins queued and scheduled runs, recovers and expires others, and sends webhooks. */
  async supervise(ticker?: Ticker): Promise<void> {
    this.#supervision ??= this.#supervise(ticker);
    await this.#supervision;
  }

  /** The first half of `shutDown`. It resolves once other processes can claim the runs that were waiting here. */
  async releaseWaiting(): Promise<void> {
    await this.#stopConsuming();
    await this.#worker.releaseWaiting();
  }

  /** Takes no more runs, leaves waiting ones waiting, and interrupts those that still work after `grace` milliseconds. */
  async shutDown(grace = 0): Promise<void> {
    const message = 'Its process was stopped while it was working. Check what the step had done, then retry it.';

    await this.#stopConsuming();
    await this.#worker.close(new CuecardError('interrupted', message), grace);
  }

  async close(): Promise<void> {
    await this.shutDown();
    await this.#storage.notifier?.close();
    this.#storage.changes.wakeAll();
    await this.store.close();
  }

  async #stopConsuming(): Promise<void> {
    this.#isStopping = true;

    await this.#supervision?.catch(() => {});
    await this.#consumer?.stop();
  }

  async #supervise(ticker?: Ticker): Promise<void> {
    const { supervise } = await import('./supervisor.ts');

    if (this.#address.own) await this.#worker.heartbeat.publish(this.#address.own);
    this.#consumer = await supervise(this.#worker, ticker);
    this.#storage.notifier?.supervise();
  }
}

export function createRuns(parts: Parts): Runs {
  return new Runs(parts);
}
