import { outsideRun } from '../../base/context.ts';
import { defer } from '../../base/deferred.ts';
import { LONGEST_TIMER } from '../../base/duration.ts';
import type { Execution } from './execution.ts';

/** A run's claim to one of the slots that limit how many runs work at once. */
export interface Permit {
  /** True if the run has a slot now. */
  tryTake(): Promise<boolean>;
  /** Resolves once it has one. */
  take(): Promise<void>;
  giveBack(): Promise<void>;
  /** Gives it back for good. */
  close(): Promise<void>;
}

/** Keeps a run that is queued in this process from going on, until its time has come and it has a slot. */
export class Turn {
  readonly #run: Execution;
  #callOff: (() => void) | undefined;

  constructor(run: Execution) {
    this.#run = run;
  }

  async wait(): Promise<void> {
    const run = this.#run;
    const { recorder, seat } = run;
    if (recorder?.status !== 'queued') return;

    run.markCaughtUp();
    await run.throwIfStopped();

    const calledOff = defer();
    const due = defer();
    const delay = Math.min(Math.max(Date.parse(recorder.row.dueAt ?? '') - Date.now(), 0), LONGEST_TIMER);
    const timer = outsideRun(() => setTimeout(due.resolve, delay));
    this.#callOff = calledOff.resolve;
    await Promise.race([due.promise.then(() => seat?.take()), calledOff.promise]);
    clearTimeout(timer);

    await run.throwIfStopped();
    await recorder.leaveQueue();
  }

  callOff(): void {
    this.#callOff?.();
  }
}
