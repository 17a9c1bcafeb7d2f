import { CuecardError } from '../../base/errors.ts';
import { quote } from '../../base/wording.ts';
import type { WatchedPromise } from '../../output/awaited.ts';
import type { Expectation } from '../../prompt/request.ts';

/** Detects a step's prompts and effects whose `await` was forgotten. */
export class UnawaitedTracker {
  /** Whether the work that ended last has failed. */
  hasJustFailed = false;
  /** Set once the step has thrown, and waits for its other branches. */
  isFailing = false;
  onFailure: ((error: unknown) => void) | undefined;

  #prompts: { label: string; expectation: Expectation }[] = [];
  readonly #work = new Set<WatchedPromise<unknown>>();

  notePrompt(label: string, expectation: Expectation): void {
    this.#prompts = [...this.#prompts.filter((prompt) => !prompt.expectation.isAwaited), { label, expectation }];
  }

  /** Call the returned function when the work has ended. */
  noteWork(work: WatchedPromise<unknown>): (failure?: { error: unknown }) => void {
    this.#work.add(work);

    return (failure) => {
      this.#work.delete(work);
      this.hasJustFailed = failure !== undefined;
      if (failure) this.onFailure?.(failure.error);
    };
  }

  /** Whether any work is under way whose result some code waits for. */
  get hasJoinedWork(): boolean {
    return [...this.#work].some(({ isJoined }) => isJoined);
  }

  get hasPrompt(): boolean {
    return this.#prompts.some(({ expectation }) => !expectation.isAwaited);
  }

  get workCount(): number {
    return this.#work.size;
  }

  get hasWork(): boolean {
    return this.#work.size > 0;
  }

  /** Throws for a prompt that nothing awaits. A promise is truthy, so `if (confirm(…))` would go ahead without consent. */
  async refusePrompt(title: string): Promise<void> {
    // An `await` calls `then` one microtask later, so give one that has just begun time to register.
    await undefined;

    const forgotten = this.#prompts.find(({ expectation }) => !expectation.isAwaited);
    if (!forgotten) return;

    const problem = `${title} went on without the answer to ${quote(forgotten.label)}.`;
    const fix = 'Put "await" before that prompt, and check what it did meanwhile.';
    throw new CuecardError('prompt_invalid', `${problem} ${fix}`);
  }

  /** Waits for unawaited effects. The step would otherwise be recorded as done while a program runs, and may yet fail. */
  async finishWork(): Promise<void> {
    for (;;) {
      await undefined;

      const forgotten = [...this.#work].filter(({ isAwaited }) => !isAwaited);
      if (forgotten.length === 0) return;

      await Promise.all(forgotten);
    }
  }
}
