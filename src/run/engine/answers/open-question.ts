import { defer } from '../../../base/deferred.ts';
import { CuecardError, hasCode, messageOf } from '../../../base/errors.ts';
import type { Actor } from '../../../command/actor.ts';
import { countOf, quote } from '../../../output/wording.ts';
import type { CustomDescription, PromptDescription } from '../../../prompt/description.ts';
import { inquire } from '../../../prompt/inquire.ts';
import type { Closing, TerminalPart, Verdict } from '../../../prompt/question.ts';
import type {
  Accepted,
  Checked,
  ChosenFile,
  Findings,
  Inquiry,
  PromptRequest,
  RawSource,
} from '../../../prompt/request.ts';
import { promptClosed } from '../../model/errors.ts';
import { type Respondent, respondentFor } from '../../model/wait.ts';
import type { AnswerTarget } from './answerable.ts';
import { signedDecision } from './awaiting-approval.ts';

interface Parts extends Pick<AnswerTarget, 'back' | 'reset' | 'showLink'> {
  prompt: PromptDescription;
  request: PromptRequest;
  /** Who answers through the front end. */
  attendant: Pick<Respondent, 'user' | 'origin'>;
  /** Who started the run, if not the attendant. */
  starter?: Actor;
  /** Whether the run may work on at once, now that it has an answer. */
  takeSlot?(): Promise<boolean> | undefined;
  /** Stores an accepted answer. Until it resolves, the answer is not acknowledged. */
  keep?(answer: Accepted, respondent: Respondent, hasSlot: boolean): Promise<void> | undefined;
  findUpload?(id: string): Promise<ChosenFile | undefined> | undefined;
  /** Runs the author's validators and searches as part of their run, whatever request they are called for. */
  inRun?<Result>(work: () => Result): Result;
}

/** A prompt that is being asked. Values may come from several places at once, and the first right one wins. */
export class OpenQuestion implements AnswerTarget {
  readonly prompt: PromptDescription;
  readonly back: AnswerTarget['back'];
  readonly reset: AnswerTarget['reset'];
  readonly showLink: AnswerTarget['showLink'];

  readonly #parts: Parts;
  readonly #inRun: NonNullable<Parts['inRun']>;
  readonly #closed = defer<Closing>();
  readonly #answer = defer<Accepted>();
  #isOpen = true;
  #refusals = 0;
  #turn: Promise<unknown> = Promise.resolve();

  constructor(parts: Parts) {
    this.prompt = parts.prompt;
    this.back = parts.back;
    this.reset = parts.reset;
    this.showLink = parts.showLink;
    this.#parts = parts;
    this.#inRun = parts.inRun ?? ((work) => work());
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

  get isOutOfAttempts(): boolean {
    return this.#refusals >= this.#parts.request.attempts;
  }

  get isOpen(): boolean {
    return this.#isOpen;
  }

  submit(raw: unknown, source: Respondent['source']): Promise<Verdict> {
    return this.offer(raw, respondentFor(this.#parts.attendant, source), true).catch((error: unknown) => ({
      accepted: false,
      message: messageOf(error),
    }));
  }

  /** Checks a value, after those offered before it. Rejects if the question has closed or the answer cannot be stored. */
  offer(raw: unknown, respondent: Respondent, isLocal = false): Promise<Verdict> {
    const verdict = this.#turn.then(() => this.#consider(raw, respondent, isLocal));
    this.#turn = verdict.catch(() => {});

    return verdict;
  }

  /** It does not wait its turn, so that a slow search holds up neither a newer one nor the answer. */
  async inquire<Asked extends Inquiry>(
    inquiry: Asked,
    respondent = respondentFor(this.#parts.attendant, 'prompt'),
  ): Promise<Findings[Asked['type']]> {
    this.#assertOpen();

    try {
      return (await this.#inRun(() =>
        inquire(this.#parts.request, inquiry, this.#sourceOf(respondent)),
      )) as Findings[Asked['type']];
    } catch (error) {
      if (hasCode(error, 'search_failed', 'request_invalid')) throw error;

      // A form's own code threw, which fails the prompt as it would for an answer.
      this.withdraw(error);
      throw promptClosed();
    }
  }

  terminalPartOf(prompt: CustomDescription): TerminalPart | undefined {
    return this.#parts.request.customKinds?.get(prompt.type)?.terminal?.(prompt);
  }

  /** Closes the question unanswered. Returns false if it had closed already. */
  withdraw(...error: [unknown] | []): boolean {
    if (!this.#isOpen) return false;

    this.#isOpen = false;
    this.#closed.resolve({ reason: 'withdrawn' });
    if (error.length > 0) this.#answer.reject(error[0]);

    return true;
  }

  closeForBack(): void {
    this.#isOpen = false;
    this.#closed.resolve({ reason: 'back' });
  }

  async #consider(sent: unknown, respondent: Respondent, isLocal: boolean): Promise<Verdict> {
    this.#assertOpen();
    const { prompt, attendant, starter = attendant.user } = this.#parts;
    const raw = prompt.kind === 'approval' ? signedDecision(sent, prompt, respondent, starter) : sent;

    let checked: Checked;
    try {
      checked = await this.#inRun(() => this.#parts.request.check(raw, this.#sourceOf(respondent)));
    } catch (error) {
      this.withdraw(error);
      return { accepted: false, message: messageOf(error) };
    }

    const hasSlot = (checked.accepted && this.#isOpen && (await this.#parts.takeSlot?.())) ?? true;
    this.#assertOpen();
    if (!checked.accepted) return this.#refuse(checked, respondent);

    this.#isOpen = false;
    try {
      await this.#parts.keep?.(checked, respondent, hasSlot);
    } catch (error) {
      this.#closed.resolve({ reason: 'withdrawn' });
      this.#answer.reject(error);
      throw error;
    }

    this.#closed.resolve({
      reason: 'answered',
      summary: checked.summary,
      by: isLocal ? undefined : respondent.user.name,
    });
    this.#answer.resolve(checked);

    return { accepted: true };
  }

  #sourceOf({ directory }: Respondent): RawSource {
    return directory === undefined ? { findUpload: async (id) => this.#parts.findUpload?.(id) } : { directory };
  }

  #refuse(refusal: Verdict & { accepted: false }, { source }: Respondent): Verdict {
    if (source === 'prompt') this.#refusals++;
    if (source === 'prompt' && this.isOutOfAttempts) {
      const tries = countOf(this.#refusals, 'attempt');
      this.withdraw(
        new CuecardError(
          'answer_invalid',
          `No valid answer to ${quote(this.prompt.label)} in ${tries}. ${refusal.message}`,
        ),
      );
    }

    return refusal;
  }

  #assertOpen(): void {
    if (!this.#isOpen) throw promptClosed();
  }
}
