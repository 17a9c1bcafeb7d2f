import { never } from '../../base/deferred.ts';
import type { Outcome } from '../model/outcome.ts';

/** How long stopped code gets to finish, if nothing has told it to. */
const UNAWARE_GRACE = 1000;
/** How much longer it gets once it knows, for its `finally` blocks. */
const CLEANUP_GRACE = 4000;
/** How long a spinner waits for its work: briefly if nothing has told that to stop, else for its clean-up. */
const OVERDUE = { unaware: 100, aware: 3000 };
/** A loop that catches every refusal and tries again is left hanging after this many. */
const MOST_REFUSALS = 100;

/** The decision that a run ends early. It cannot be undone, so no `catch` can swallow a cancellation. */
export class CancellationScope {
  outcome: Outcome | undefined;

  readonly #giveUp: (outcome: Outcome) => void;
  #controller: AbortController | undefined;
  readonly #overdue = new Set<(reason: unknown) => void>();
  #overdueTimer: NodeJS.Timeout | undefined;
  #isKnown = false;
  #refusals = 0;
  #timer: NodeJS.Timeout | undefined;

  /** `giveUp` is called if the code has not finished by the end of its grace time. */
  constructor(giveUp: (outcome: Outcome) => void) {
    this.#giveUp = giveUp;
  }

  /** Code that asks for the signal may cut its work short, so it counts as knowing of a stop. */
  get signal(): AbortSignal {
    this.#isKnown = true;
    this.#controller ??= new AbortController();
    if (this.outcome) this.#controller.abort(this.outcome.error);

    return this.#controller.signal;
  }

  /** Whether code that has just returned did all its work: it was not stopped, or interrupted without knowing. */
  get letsWorkCount(): boolean {
    return !this.outcome || (this.outcome.status === 'interrupted' && !this.#isKnown);
  }

  stop(outcome: Outcome): void {
    this.outcome = outcome;
    this.#timer = setTimeout(() => {
      this.#timer = setTimeout(() => this.#giveUp(outcome), this.#isKnown ? CLEANUP_GRACE : 0);
    }, UNAWARE_GRACE);
    this.#overdueTimer = setTimeout(
      () => this.#giveUpWaiting(outcome),
      this.#isKnown ? OVERDUE.aware : OVERDUE.unaware,
    );
    this.#controller?.abort(outcome.error);
  }

  /** Tells code that waits for other work when to stop waiting, so that its `finally` blocks still get to run. */
  onOverdue(listener: (reason: unknown) => void): () => void {
    this.#overdue.add(listener);

    return () => this.#overdue.delete(listener);
  }

  /** Throws the stop's error, if there is one, into code that cannot be left hanging. */
  assertRunning(): void {
    if (!this.outcome) return;

    this.#isKnown = true;
    throw this.outcome.error;
  }

  /** Notes that the code has been thrown the stop's error. */
  markKnown(): void {
    this.#isKnown = true;
  }

  /** Throws the stop's error, if there is one. */
  refuse(): Promise<never> | undefined {
    if (!this.outcome) return undefined;

    this.#isKnown = true;
    if (++this.#refusals > MOST_REFUSALS) return never();
    throw this.outcome.error;
  }

  /** The outcome of a run whose code returned. */
  overrule(returned: Outcome): Outcome {
    return this.letsWorkCount ? returned : (this.outcome ?? returned);
  }

  release(): void {
    clearTimeout(this.#timer);
    clearTimeout(this.#overdueTimer);
  }

  #giveUpWaiting({ error }: Outcome): void {
    this.#isKnown ||= this.#overdue.size > 0;
    for (const listener of this.#overdue) listener(error);
  }
}
