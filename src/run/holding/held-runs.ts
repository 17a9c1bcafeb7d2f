import type { CuecardError } from '../../errors.ts';
import type { Run } from '../engine/run.ts';
import { expiry } from '../outcome.ts';
import { hasExpired } from '../recording/transitions.ts';
import type { RunRow } from '../store.ts';

/** The runs that this process has in memory, or is about to. */
export class HeldRuns {
  /** Runs that left without that being stored. The store still names this process as their holder. */
  readonly abandoned = new Set<Pick<RunRow, 'id' | 'epoch'>>();

  readonly #mostWaiting: number;
  readonly #runs = new Map<string, Run>();
  readonly #arriving = new Map<string, Promise<unknown>>();
  /** The runs that could be dropped from memory, longest-waiting first. */
  readonly #waiting = new Set<Run>();
  /** How many requests each run is serving. */
  readonly #serving = new WeakMap<Run, number>();

  constructor(mostWaiting: number) {
    this.#mostWaiting = mostWaiting;
  }

  has(id: string): boolean {
    return this.#runs.has(id) || this.#arriving.has(id);
  }

  /** The run, once it has arrived. Undefined if it is not here. */
  async find(id: string): Promise<Run | undefined> {
    while (this.#arriving.has(id)) await this.#arriving.get(id);

    return this.#runs.get(id);
  }

  /** Holds and begins the run that `prepare` gives. Gives undefined if that does, or if the run is already arriving. */
  async admit(id: string, prepare: () => Promise<Run | undefined>): Promise<Run | undefined> {
    if (this.#arriving.has(id)) return undefined;

    const arrival = Promise.resolve()
      .then(prepare)
      .then((run) => run && this.#hold(id, run))
      .finally(() => this.#arriving.delete(id));
    this.#arriving.set(
      id,
      arrival.catch(() => {}),
    );

    return arrival;
  }

  /** Keeps a run in memory for as long as some work takes. */
  async whileServing<Result>(run: Run, work: () => Promise<Result>): Promise<Result> {
    const count = (change: number): unknown => this.#serving.set(run, (this.#serving.get(run) ?? 0) + change);

    count(1);
    return work().finally(() => count(-1));
  }

  /** Keeps track of which runs wait, and puts down those past the limit. One that a person attends stays. */
  noteChange({ id, status }: Readonly<RunRow>): void {
    const run = this.#runs.get(id);
    if (!run || run.attendance.frontEnd) return;

    if (status === 'waiting' && !run.isOver) this.#waiting.add(run);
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

  /** Gets every run out of this process. */
  async suspendAll(reason: CuecardError): Promise<void> {
    await Promise.all(this.#arriving.values());

    const runs = [...this.#runs.values()];
    for (const run of runs) run.suspend(reason);
    await Promise.all(runs.map((run) => run.outcome));
  }

  #hold(id: string, run: Run): Run {
    this.#runs.set(id, run);
    void run.outcome.then(() => {
      if (run.recorder?.isBroken) this.abandoned.add({ id, epoch: run.recorder.row.epoch });
      this.#waiting.delete(run);
      if (this.#runs.get(id) === run) this.#runs.delete(id);
    });

    return run.begin();
  }
}
