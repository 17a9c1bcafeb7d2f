import { setTimeout as sleep } from 'node:timers/promises';
import { outsideRun } from '../../base/context.ts';
import { LONGEST_TIMER } from '../../base/duration.ts';
import { CuecardError } from '../../base/errors.ts';
import type { Execution } from '../engine/execution.ts';
import { captureProcess } from '../engine/process-capture.ts';
import { notePresence } from '../engine/shared-context.ts';
import type { Writer } from '../journal/writer.ts';
import { expiry } from '../model/outcome.ts';
import { isWaitingOrQueued, type RunStatus } from '../model/record.ts';
import type { RunRow } from '../model/store.ts';
import { firstAlarm, hasExpired } from '../model/wait.ts';

/** A run that this process holds. */
export interface ActiveRun {
  execution: Execution;
  writer: Writer;
}

/**
 * How many milliseconds a run that waits for no person stays in memory, so that a short wait needs no replay. It stays
 * longer if code has gone on beside its waits, as that may still be at work.
 */
const LINGER = { settled: 5000, unsettled: 60_000 };

interface Hooks {
  /** Called when a run is not here although the store may still name this process as its holder. */
  onFailedWrite(): void;
  /** Has a waiting run replayed at once. */
  wake(id: string): Promise<void>;
}

/** The runs that this process has in memory, or is loading. */
export class ActiveRuns {
  readonly #maxWaiting: number;
  readonly #onFailedWrite: () => void;
  readonly #wake: Hooks['wake'];
  readonly #lingering = new Map<Execution, NodeJS.Timeout>();
  /** The runs whose code went on after they were unloaded. Their next execution stays in memory. */
  readonly #restless = new Set<string>();
  readonly #runs = new Map<string, ActiveRun>();
  readonly #loading = new Map<string, Promise<unknown>>();
  /** Those that could be dropped from memory, longest-waiting first. */
  readonly #waiting = new Set<Execution>();
  /** How many requests each is serving. */
  readonly #pins = new WeakMap<Execution, number>();

  constructor(maxWaiting: number, { onFailedWrite, wake }: Hooks) {
    this.#wake = wake;
    this.#maxWaiting = maxWaiting;
    this.#onFailedWrite = onFailedWrite;
  }

  has(id: string): boolean {
    return this.#runs.has(id) || this.#loading.has(id);
  }

  /** A run's stored status, if this process has just written that itself and the run has not expired. */
  storedStatusOf(id: string): RunStatus | undefined {
    const writer = this.#runs.get(id)?.writer;

    return writer && !hasExpired(writer.row) ? writer.storedStatus : undefined;
  }

  /** Waits for the run if it is loading. Undefined if it is not here. */
  async find(id: string): Promise<ActiveRun | undefined> {
    while (this.#loading.has(id)) await this.#loading.get(id);

    return this.#runs.get(id);
  }

  /** Adds and begins the run that `load` gives. Gives undefined if that does, or if the run is loading already. */
  async add(id: string, load: () => Promise<ActiveRun | undefined>): Promise<Execution | undefined> {
    if (this.#loading.has(id)) return undefined;

    const loaded = Promise.resolve()
      .then(load)
      .then((run) => run && this.#begin(id, run))
      .finally(() => this.#loading.delete(id));
    this.#loading.set(id, loaded.catch(this.#onFailedWrite));

    return loaded;
  }

  /** Keeps an execution in memory until the returned function is called. */
  pin(execution: Execution): () => void {
    const count = (change: number): unknown => this.#pins.set(execution, (this.#pins.get(execution) ?? 0) + change);
    count(1);

    return () => {
      count(-1);
      if (execution.isDraining) this.#suspendIfIdle(execution);
    };
  }

  /** Keeps track of which runs wait, and suspends those past the limit. One with a front end stays in memory. */
  noteChange({ id }: Readonly<RunRow>): void {
    const run = this.#runs.get(id);
    if (!run || run.execution.client.frontEnd) return;

    const { execution, writer } = run;
    if (execution.isDraining) return void setImmediate(() => this.#suspendIfIdle(execution));
    this.#linger(run);
    if (isWaitingOrQueued(writer.row.status) && !execution.isOver && !this.#restless.has(id))
      this.#waiting.add(execution);
    else this.#waiting.delete(execution);

    for (const oldest of this.#waiting) {
      if (this.#waiting.size <= this.#maxWaiting) return;
      if (this.#suspendIfIdle(oldest)) this.#waiting.delete(oldest);
    }
  }

  expireOverdue(): void {
    for (const { execution, writer } of this.#runs.values())
      if (hasExpired(writer.row)) execution.stop(expiry(writer.row));
  }

  /** Lets each run go on to its next prompt or the end of its step, for some milliseconds at most. */
  async drain(grace: number): Promise<void> {
    const executions = await this.#beginDraining();

    const waiting = new AbortController();
    const overdue = sleep(Math.min(grace, LONGEST_TIMER), undefined, waiting).catch(() => {});
    await Promise.race([Promise.all(executions.map(({ outcome }) => outcome)), overdue]);
    waiting.abort();
  }

  /** Begins to drain, and resolves once the runs that only waited are stored without a holder. */
  async releaseWaiting(): Promise<void> {
    const executions = await this.#beginDraining();

    await Promise.all(executions.filter(({ isOver }) => isOver).map(({ outcome }) => outcome));
  }

  async evictAll(reason: CuecardError): Promise<void> {
    await Promise.all(this.#loading.values());

    const executions = this.#executions;
    const idle = new CuecardError('interrupted', 'Its process was stopped while it waited.');
    for (const execution of executions) execution.evict(execution.isIdle ? idle : reason);
    await Promise.all(executions.map(({ outcome }) => outcome));
  }

  get #executions(): Execution[] {
    return [...this.#runs.values()].map(({ execution }) => execution);
  }

  async #beginDraining(): Promise<Execution[]> {
    await Promise.all(this.#loading.values());

    const executions = this.#executions.filter(({ client }) => !client.frontEnd);
    for (const execution of executions) execution.isDraining = true;
    for (const execution of executions) this.#suspendIfIdle(execution);

    return executions;
  }

  #linger(run: ActiveRun): void {
    const { execution, writer } = run;
    const { id, status, prompt, waits, wakeAt } = writer.row;

    clearTimeout(this.#lingering.get(execution));
    this.#lingering.delete(execution);
    if (status !== 'waiting' || prompt || execution.isOver || this.#restless.has(id)) return;

    const unload = (): unknown => this.#suspendIfIdle(execution) || this.#linger(run);
    const delay = LINGER[wakeAt === firstAlarm(waits) ? 'settled' : 'unsettled'];
    this.#lingering.set(
      execution,
      outsideRun(() => setTimeout(unload, delay).unref()),
    );
  }

  #suspendIfIdle(execution: Execution): boolean {
    const id = execution.runId ?? '';
    if (!execution.isIdle || this.#pins.get(execution)) return false;

    // The end of a wait that the code has yet to get would otherwise lie until another one ends.
    const isBehind = this.#runs.get(id)?.writer.row.status === 'waiting' && execution.watcher.isBehind;

    if (execution.isDraining) execution.suspend();
    else if (!isBehind) execution.unload(() => this.#revive(id));

    return execution.isOver;
  }

  /** The run's code was busy with something that is not recorded, as in a race between a sleep and a request. */
  #revive(id: string): void {
    this.#restless.add(id);
    // If this fails, the run goes on when one of its waits ends.
    outsideRun(() => this.#wake(id)).catch(() => {});
  }

  #begin(id: string, run: ActiveRun): Execution {
    const { execution, writer } = run;
    const replaced = this.#runs.get(id)?.execution;
    if (replaced) this.#waiting.delete(replaced);

    execution.isDraining = replaced?.isDraining ?? false;
    this.#runs.set(id, run);

    const release = execution.client.processCapture && captureProcess();
    const leave = notePresence(id);
    void execution.outcome.then(() => {
      release?.();
      leave();
      if (writer.isBroken) this.#onFailedWrite();
      this.#waiting.delete(execution);
      clearTimeout(this.#lingering.get(execution));
      this.#lingering.delete(execution);
      this.#restless.delete(id);
      if (this.#runs.get(id) === run) this.#runs.delete(id);
    });

    return execution.begin();
  }
}
