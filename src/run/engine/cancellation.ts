import { defer, never } from '../../base/deferred.ts';
import { messageOf } from '../../base/errors.ts';
import type { Outcome } from '../model/outcome.ts';
import type { ExecutionHandle } from './host.ts';
import type { WaitSet } from './waits/wait-set.ts';

/** How long stopped code gets to finish if it cannot know of the stop. */
const UNAWARE_GRACE = 1000;
/** How much longer it gets once it knows, for its `finally` blocks. */
const CLEANUP_GRACE = 4000;
/** How long a spinner waits for its work after a stop: briefly if that cannot know of it, else for its clean-up. */
const OVERDUE = { unaware: 100, aware: 3000 };
/** A loop that catches the stop's error and tries again is left hanging after this many throws. */
const MAX_THROWS = 100;

/** Whether an execution's code may go on. A stop cannot be undone, so no `catch` can swallow a cancellation. */
export class CancellationScope {
  state: 'active' | 'suspended' | 'ended' = 'active';
  /** How the run ends, once it has been stopped. */
  outcome: Outcome | undefined;
  /** Set in a replay that is only there to be stopped, where the run was, so that its `finally` blocks run. */
  pending: Outcome | undefined;
  /** What has gone wrong on the way to a cancelled run's end. */
  trouble: string | undefined;

  /** For each batch that the stop has reached: names the items that it has cut off. */
  readonly cutOff: (() => string | undefined)[] = [];
  /** Called if the code of a suspended execution goes on by itself, and so was not only waiting. */
  onLateWork: (() => void) | undefined;
  readonly #waits: WaitSet;
  readonly #giveUp: (outcome: Outcome) => void;
  readonly #inRun: (work: () => void) => void;
  readonly #overdue = new Set<(reason: unknown) => void>();
  readonly #halted = defer();
  #child: Pick<ExecutionHandle, 'stop'> | undefined;
  #controller: AbortController | undefined;
  /** Whether the code may know of the stop: it has the signal, or has been thrown the error. */
  #isAware = false;
  #throws = 0;
  /** Set once the run has failed. Code that is left over from it starts nothing more. */
  #isAbandoned = false;
  #graceTimer: NodeJS.Timeout | undefined;
  #overdueTimer: NodeJS.Timeout | undefined;

  /**
   * `giveUp` is called if stopped code has not finished by the end of its grace time. `inRun` runs the signal's listeners
   * as part of the run, so that what they print or throw stays there.
   */
  constructor(waits: WaitSet, giveUp: (outcome: Outcome) => void, inRun: (work: () => void) => void) {
    this.#inRun = inRun;
    this.#waits = waits;
    this.#giveUp = giveUp;
  }

  get isOver(): boolean {
    return this.state !== 'active';
  }

  /** Resolves on a stop or a suspension. */
  get halted(): Promise<void> {
    return this.#halted.promise;
  }

  get signal(): AbortSignal {
    this.#isAware = true;
    this.#controller ??= new AbortController();
    if (this.outcome) this.#controller.abort(this.outcome.error);

    return this.#controller.signal;
  }

  /** Ends the run with a given outcome, whatever its code does next. The code gets a moment for its `finally` blocks. */
  stop(given: Outcome): void {
    const outcome = this.pending ?? given;
    if (this.isOver || this.outcome || (outcome !== given && given.status === 'cancelled')) return;
    if (outcome !== given) this.noteTrouble(given.error);

    this.#child?.stop(outcome);
    this.outcome = outcome;
    this.#graceTimer = setTimeout(() => {
      this.#graceTimer = setTimeout(() => this.#giveUp(outcome), this.#isAware ? CLEANUP_GRACE : 0);
    }, UNAWARE_GRACE);
    this.#overdueTimer = setTimeout(() => this.#tellOverdue(outcome), OVERDUE[this.#isAware ? 'aware' : 'unaware']);
    this.#inRun(() => this.#controller?.abort(outcome.error));

    if (this.#waits.withdraw({ reason: 'failed', error: outcome.error }).length > 0) this.#isAware = true;
    this.#halted.resolve();
  }

  /** Notes an error that stopped code has thrown, unless that is only its way of stopping. */
  noteTrouble(error: unknown): void {
    const stop = this.outcome?.error;
    const { cause, name } = (error ?? {}) as Partial<Error>;
    if (stop && (error === stop || cause === stop || name === 'AbortError')) return;

    this.trouble ??= this.outcome
      ? `Its cleanup may not be complete: ${messageOf(error)}`
      : `Its cleanup may not have run, as its step could not be replayed: ${messageOf(error)}`;
  }

  /** Stops the run from inside its own code. */
  halt(outcome: Outcome): Promise<never> {
    this.stop(outcome);

    return this.throwIfStopped() ?? never();
  }

  /** Await it before each step, prompt and effect. In a suspended execution it never settles. */
  throwIfStopped(): Promise<never> | undefined {
    if (this.state === 'suspended' || this.#isAbandoned || (this.outcome && ++this.#throws > MAX_THROWS))
      return never();

    return void this.assertRunning();
  }

  /** As `throwIfStopped`, after code that has returned. Its work counts if it did all of it. */
  throwIfCutShort(): Promise<never> | undefined {
    return this.#didAllWork && !this.isOver ? undefined : this.throwIfStopped();
  }

  /** Throws the stop's error, if there is one, into code that cannot be left hanging. */
  assertRunning(): void {
    if (!this.outcome) return;

    this.#isAware = true;
    throw this.outcome.error;
  }

  /** The outcome of a run whose code returned. */
  overrule(returned: Outcome): Outcome {
    return this.#didAllWork ? returned : (this.outcome ?? returned);
  }

  /** Waits for another run that this one has begun, and passes a stop on to it. */
  async awaitChild(child: ExecutionHandle): Promise<Outcome> {
    this.#child = child;
    if (this.outcome) child.stop(this.outcome);

    return child.outcome.finally(() => {
      this.#child = undefined;
    });
  }

  /** Tells code that waits for other work when to stop waiting, so that its `finally` blocks still get to run. */
  onOverdue(listener: (reason: unknown) => void): () => void {
    this.#overdue.add(listener);

    return () => this.#overdue.delete(listener);
  }

  close(state: 'suspended' | 'ended', hasFailed: boolean): void {
    this.state = state;
    this.#isAbandoned = hasFailed && !this.outcome;
    clearTimeout(this.#graceTimer);
    clearTimeout(this.#overdueTimer);
    this.#waits.withdraw({ reason: 'abandoned' });
    if (state === 'suspended') this.#halted.resolve();
  }

  /** Code that was interrupted without knowing of it cannot have cut its work short. */
  get #didAllWork(): boolean {
    return !this.outcome || (this.outcome.status === 'interrupted' && !this.#isAware);
  }

  #tellOverdue({ error }: Outcome): void {
    this.#isAware ||= this.#overdue.size > 0;
    for (const listener of this.#overdue) listener(error);
  }
}
