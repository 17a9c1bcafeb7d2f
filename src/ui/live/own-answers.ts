import { signal } from '@preact/signals';
import type { OpenPrompt, RunRecord } from '../../run/model/record.ts';
import { asApiError, NO_RESPONSE } from '../api/request.ts';
import { shownUser } from '../api/state.ts';
import { words } from '../words.ts';

/** What became of this tab's answers to one run, so that its user hears when somebody else was quicker. */
export class OwnAnswers {
  /** The prompts at which something has been entered, and is neither accepted nor on its way. */
  readonly #unsent = signal<readonly string[]>([]);
  readonly #refusal = signal<string | undefined>(undefined);
  /** The prompts whose answer got no response, and so may have been stored. */
  readonly #uncertain = new Set<string>();
  /** The prompts whose answer is on its way, or was accepted. */
  #sending: readonly string[] = [];

  noteEdit(promptId: string): void {
    if (!this.#sending.includes(promptId) && !this.#unsent.peek().includes(promptId))
      this.#unsent.value = [...this.#unsent.peek(), promptId];
  }

  /** Follows a request that closes one of the `open` prompts. Resolves to undefined if that had closed already. */
  async track<Result>(promptId: string, open: OpenPrompt[], request: Promise<Result>): Promise<Result | undefined> {
    const isStillOpen = (id: string): boolean => id !== promptId && open.some((prompt) => prompt.id === id);
    this.#sending = [...this.#sending.filter(isStillOpen), promptId];
    this.#unsent.value = this.#unsent.peek().filter(isStillOpen);
    this.#refusal.value = undefined;

    try {
      return await request;
    } catch (thrown) {
      this.#sending = this.#sending.filter((id) => id !== promptId);
      const { code, status, message, answeredBy } = asApiError(thrown);
      if (code === 'prompt_closed') {
        const mayBeOwn = this.#uncertain.has(promptId) && answeredBy === shownUser.peek()?.name;
        this.#refusal.value = mayBeOwn ? undefined : message;
        return undefined;
      }

      if (status === NO_RESPONSE || status >= 500) this.#uncertain.add(promptId);
      else this.noteEdit(promptId);
      throw thrown;
    }
  }

  /** What to tell the user, until they answer again. */
  noticeFor({ answers }: RunRecord): string | undefined {
    const unsent = this.#unsent.value.filter((id) => !this.#uncertain.has(id));
    const winner = answers.findLast(({ promptId }) => unsent.includes(promptId));

    return this.#refusal.value ?? (winner && words.run.alreadyAnswered(winner.by.name));
  }
}
