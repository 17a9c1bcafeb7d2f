// What becomes of a prompt, or of work, whose `await` was forgotten.
import { CuecardError } from '../../base/errors.ts';
import type { WatchedPromise } from '../../output/awaited.ts';
import { quote } from '../../output/wording.ts';
import type { Expectation } from '../../prompt/request.ts';

/** The prompts and the work of one step that its code may not be waiting for. */
export class UnawaitedTracker {
  #prompts: { label: string; expectation: Expectation }[] = [];
  readonly #work = new Set<WatchedPromise<unknown>>();

  notePrompt(label: string, expectation: Expectation): void {
    this.#prompts = [...this.#prompts.filter((prompt) => !prompt.expectation.isAwaited), { label, expectation }];
  }

  /** Call the returned function when the work has ended. */
  noteWork(work: WatchedPromise<unknown>): () => void {
    this.#work.add(work);

    return () => this.#work.delete(work);
  }

  get hasPrompt(): boolean {
    return this.#prompts.some(({ expectation }) => !expectation.isAwaited);
  }

  get hasWork(): boolean {
    return this.#work.size > 0;
  }

  /** A promise counts as true, so `if (confirm(…))` has gone ahead unasked. That must not pass for consent. */
  async refusePrompt(title: string): Promise<void> {
    // An `await` that began only now takes a moment to show.
    await undefined;

    const forgotten = this.#prompts.find(({ expectation }) => !expectation.isAwaited);
    if (!forgotten) return;

    const problem = `${title} went on without the answer to ${quote(forgotten.label)}.`;
    const fix = 'Put "await" before that prompt, and check what it did meanwhile.';
    throw new CuecardError('prompt_invalid', `${problem} ${fix}`);
  }

  /** A step would else be recorded as done while its program still runs, and may yet fail. */
  async finishWork(): Promise<void> {
    for (;;) {
      await undefined;

      const forgotten = [...this.#work].filter(({ isAwaited }) => !isAwaited);
      if (forgotten.length === 0) return;

      await Promise.all(forgotten);
    }
  }
}
