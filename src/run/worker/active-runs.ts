import { setTimeout as sleep } from 'node:timers/promises';
import { LONGEST_TIMER } from '../../base/duration.ts';
import type { CuecardError } from '../../base/errors.ts';
import type { Execution } from '../engine/execution.ts';
import { captureProcess } from '../engine/process-capture.ts';
import { expiry } from '../model/outcome.ts';
import type { RunStatus } from '../model/record.ts';
import { hasExpired } from '../model/record.ts';
import type { RunRow } from '../model/store.ts';

/** The runs that this process has in memory, or is about to. */
export class ActiveRuns {
  /** Called when a run has left, or failed to arrive, while the store may still name this process as its holder. */
  onDoubt: () => void = () => {};

  readonly #mostWaiting: number;
  readonly #runs = new Map<string, Execution>();
  readonly #arriving = new Map<string, Promise<unknown>>();
  /** The runs that could be dropped from memory, longest-waiting first. */
  readonly #waiting = new Set<Execution>();
  /** How many requests each run is serving. */
  readonly #serving = new WeakMap<Execution, number>();

  constructor(mostWaiting: number) {
    this.#mostWaiting = mostWaiting;
  }

  has(id: string): boolean {
    return this.#runs.has(id) || this.#arriving.has(id);
  }

  /** What the store says of a run, if this process has just written that itself, and nothing is overdue. */
  storedStatusOf(id: string): RunStatus | undefined {
    const recorder = this.#runs.get(id)?.recorder;

    return recorder && !hasExpired(recorder.row) ? recorder.storedStatus : undefined;
  }

  /** The run, once it has arrived. Undefined if it is not here. */
  async find(id: string): Promise<Execution | undefined> {
    while (this.#arriving.has(id)) await this.#arriving.get(id);

    return this.#runs.get(id);
  }

  /** Holds and begins the run that `prepare` gives. Gives undefined if that does, or if the run is already arriving. */
  async admit(id: string, prepare: () => Promise<Execution | undefined>): Promise<Execution | undefined> {
    if (this.#arriving.has(id)) return undefined;

    const arrival = Promise.resolve()
      .then(prepare)
      .then((run) => run && this.#hold(id, run))
      .finally(() => this.#arriving.delete(id));
    this.#arriving.set(
      id,
      arrival.catch(() => this.onDoubt()),
    );

    return arrival;
  }

  /** Keeps a run in memory for as long as some work takes. */
  async whileServing<Result>(run: Execution, work: () => Promise<Result>): Promise<Result> {
    const count = (change: number): unknown => this.#serving.set(run, (this.#serving.get(run) ?? 0) + change);

    count(1);
    return work().finally(() => {
      count(-1);
      if (run.isLeaving) this.#parkIfIdle(run);
    });
  }

  /** Keeps track of which runs wait, and puts down those past the limit. One that a person attends stays. */
  noteChange({ id }: Readonly<RunRow>): void {
    const run = this.#runs.get(id);
    if (!run || run.client.frontEnd) return;

    if (run.isLeaving) return void setImmediate(() => this.#parkIfIdle(run));
    if (run.recorder?.isAtRest && !run.isOver) this.#waiting.add(run);
    else this.#waiting.delete(run);

    for (const oldest of this.#waiting) {
      if (this.#waiting.size <= this.#mostWaiting) return;
      if (!oldest.isIdle || this.#serving.get(oldest)) continue;

      this.#waiting.delete(oldest);
      oldest.park();
    }
  }

  expireOverdue(): void {
    for (const run of this.#runs.values()) {
      if (run.recorder && hasExpired(run.recorder.row)) run.stop(expiry(run.recorder.row));
    }
  }

  /** Lets each run go on to its next prompt, the end of its step or its end, for some milliseconds at most. */
  async letFinish(grace: number): Promise<void> {
    await Promise.all(this.#arriving.values());

    const runs = [...this.#runs.values()].filter((run) => !run.client.frontEnd);
    for (const run of runs) run.isLeaving = true;
    for (const run of runs) this.#parkIfIdle(run);

    const waiting = new AbortController();
    const overdue = sleep(Math.min(grace, LONGEST_TIMER), undefined, waiting).catch(() => {});
    await Promise.race([Promise.all(runs.map((run) => run.outcome)), overdue]);
    waiting.abort();
  }

  /** Gets every run out of this process. */
  async suspendAll(reason: CuecardError): Promise<void> {
    await Promise.all(this.#arriving.values());

    const runs = [...this.#runs.values()];
    for (const run of runs) run.suspend(reason);
    await Promise.all(runs.map((run) => run.outcome));
  }

  /** One that is serving a request is looked at again afterwards. */
  #parkIfIdle(run: Execution): void {
    if (run.isIdle && !this.#serving.get(run)) run.park();
  }

  #hold(id: string, run: Execution): Execution {
    const replaced = this.#runs.get(id);
    if (replaced) this.#waiting.delete(replaced);

    run.isLeaving = replaced?.isLeaving ?? false;
    this.#runs.set(id, run);

    const release = run.client.processCapture && captureProcess();
    void run.outcome.then(() => {
      release?.();
      if (run.recorder?.isBroken) this.onDoubt();
      this.#waiting.delete(run);
      if (this.#runs.get(id) === run) this.#runs.delete(id);
    });

    return run.begin();
  }
}
