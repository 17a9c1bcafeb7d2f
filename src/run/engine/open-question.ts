import type { Actor } from '../../command/actor.ts';
import { CuecardError, messageOf } from '../../errors.ts';
import { countOf, quote } from '../../output/wording.ts';
import type { PromptDescription } from '../../prompt/description.ts';
import type { Closing, Question, Verdict } from '../../prompt/question.ts';
import type { Accepted, Checked, PromptRequest } from '../../prompt/request.ts';
import type { AnswerRecord, Origin } from '../record.ts';
import { defer } from './deferred.ts';

/** Who gives an answer, and how. */
export interface Giver {
  user: Actor;
  origin: Origin;
  source: AnswerRecord['source'];
}

/** Stores an accepted answer. Until it resolves, the answer is not acknowledged. */
type Keep = (answer: Accepted, giver: Giver) => Promise<void> | undefined;

/** A prompt that is being asked. Values may come from several places at once, and the first right one wins. */
export class OpenQuestion implements Question {
  readonly prompt: PromptDescription;

  readonly #request: PromptRequest;
  readonly #local: Giver;
  readonly #keep: Keep;
  readonly #closed = defer<Closing>();
  readonly #answer = defer<Accepted>();
  #isOpen = true;
  #refusals = 0;
  #turn: Promise<unknown> = Promise.resolve();

  /** `local` is whoever answers through the front end. */
  constructor(prompt: PromptDescription, request: PromptRequest, local: Giver, keep: Keep) {
    this.prompt = prompt;
    this.#request = request;
    this.#local = local;
    this.#keep = keep;
    // It may be rejected before anything waits for it.
    this.#answer.promise.catch(() => {});
  }

  get closed(): Promise<Closing> {
    return this.#closed.promise;
  }

  /** Rejects if the prompt fails. It never settles if the question is withdrawn without an error. */
  get answer(): Promise<Accepted> {
    return this.#answer.promise;
  }

  get isOpen(): boolean {
    return this.#isOpen;
  }

  /** It is a property, so that a front end can take it out of the question. */
  readonly submit = (raw: unknown): Promise<Verdict> =>
    this.offer(raw, this.#local).catch((error: unknown) => ({ accepted: false, message: messageOf(error) }));

  /** Checks a value, after those offered before it. Rejects if the question has closed or the answer cannot be stored. */
  offer(raw: unknown, giver: Giver): Promise<Verdict> {
    const verdict = this.#turn.then(() => this.#consider(raw, giver));
    this.#turn = verdict.catch(() => {});

    return verdict;
  }

  /** Closes the question unanswered. Returns false if it had closed already. */
  withdraw(...error: [unknown] | []): boolean {
    if (!this.#isOpen) return false;

    this.#isOpen = false;
    this.#closed.resolve({ reason: 'withdrawn' });
    if (error.length > 0) this.#answer.reject(error[0]);

    return true;
  }

  async #consider(raw: unknown, giver: Giver): Promise<Verdict> {
    this.#assertOpen();
    let checked: Checked;
    try {
      checked = await this.#request.check(raw);
    } catch (error) {
      this.withdraw(error);
      return { accepted: false, message: messageOf(error) };
    }

    this.#assertOpen();
    if (!checked.accepted) return this.#refuse(checked.message, giver);

    this.#isOpen = false;
    try {
      await this.#keep(checked, giver);
    } catch (error) {
      this.#closed.resolve({ reason: 'withdrawn' });
      this.#answer.reject(error);
      throw error;
    }

    const by = giver === this.#local ? undefined : giver.user.name;
    this.#closed.resolve({ reason: 'answered', summary: checked.summary, by });
    this.#answer.resolve(checked);

    return { accepted: true };
  }

  #refuse(message: string, { source }: Giver): Verdict {
    if (source === 'prompt' && ++this.#refusals >= this.#request.attempts) {
      const tries = countOf(this.#refusals, 'attempt');
      this.withdraw(
        new CuecardError('answer_invalid', `No valid answer to ${quote(this.prompt.label)} in ${tries}. ${message}`),
      );
    }

    return { accepted: false, message };
  }

  #assertOpen(): void {
    if (!this.#isOpen) throw promptClosed();
  }
}

export function promptClosed(): CuecardError {
  return new CuecardError('prompt_closed', 'That prompt is no longer open. Read the run again to see where it stands.');
}
