import { defer } from '../../../base/deferred.ts';
import { CuecardError, hasCode, messageOf } from '../../../base/errors.ts';
import { countOf, quote } from '../../../base/wording.ts';
import type { Actor } from '../../../command/actor.ts';
import type { CustomDescription, PromptDescription } from '../../../prompt/description.ts';
import { inquire } from '../../../prompt/inquire.ts';
import type { Closing, TerminalPart, Verdict } from '../../../prompt/question.ts';
import type { Accepted, Checked, Findings, Inquiry, PromptRequest, RawSource } from '../../../prompt/request.ts';
import type { PromptRecorder } from '../../journal/recorder.ts';
import { promptClosed } from '../../model/errors.ts';
import { rememberSecret } from '../../model/masking/known-secrets.ts';
import { offeredPasswords } from '../../model/masking/passwords.ts';
import { type Respondent, respondentFor } from '../../model/wait.ts';
import type { Permit } from '../host.ts';
import type { Withdrawal } from '../waits/wait-set.ts';
import type { AnswerTarget } from './answer-target.ts';
import { signedDecision } from './awaiting-approval.ts';

interface Parts extends Pick<AnswerTarget, 'back' | 'reset' | 'showLink'> {
  prompt: PromptDescription;
  request: PromptRequest;
  /** Who answers through the front end. */
  localUser: Pick<Respondent, 'user' | 'origin'>;
  starter: Actor;
  /** Stores an accepted answer. Until that is done, the answer is not acknowledged. */
  recorder: PromptRecorder;
  permit?: Permit | undefined;
  /** Called just before an answer is stored. */
  onAccept?(): void;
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
  #lastOffer: Promise<unknown> = Promise.resolve();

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
    return this.offer(raw, respondentFor(this.#parts.localUser, source), true).catch((error: unknown) => ({
      accepted: false,
      message: messageOf(error),
    }));
  }

  /** Checks a value, after those offered before it. Rejects if the question has closed or the answer cannot be stored. */
  offer(raw: unknown, respondent: Respondent, isLocal = false): Promise<Verdict> {
    const verdict = this.#lastOffer.then(() => this.#check(raw, respondent, isLocal));
    this.#lastOffer = verdict.catch(() => {});

    return verdict;
  }

  /** It does not queue behind offers, so that a slow search holds up neither a newer one nor the answer. */
  async inquire<Asked extends Inquiry>(
    inquiry: Asked,
    respondent = respondentFor(this.#parts.localUser, 'prompt'),
  ): Promise<Findings[Asked['type']]> {
    // The sender of a late request looks up who has answered, so that answer must be stored first.
    if (!this.#isOpen) await this.#lastOffer;
    this.#assertOpen();
    if ('values' in inquiry) this.#rememberPasswords(inquiry.values);

    try {
      return (await this.#inRun(() =>
        inquire(this.#parts.request, inquiry, this.#sourceOf(respondent)),
      )) as Findings[Asked['type']];
    } catch (error) {
      if (hasCode(error, 'search_failed', 'request_invalid', 'store_failed')) throw error;

      // A form's own code threw, which fails the prompt as it would for an answer.
      this.withdraw({ reason: 'failed', error });
      throw promptClosed();
    }
  }

  terminalPartOf(prompt: CustomDescription): TerminalPart | undefined {
    return this.#parts.request.customKinds?.get(prompt.type)?.terminal?.(prompt);
  }

  /** Closes the question unanswered. Returns false if it had closed already. */
  withdraw(withdrawal: Withdrawal): boolean {
    if (!this.#isOpen) return false;

    this.#isOpen = false;
    this.#closed.resolve({ reason: withdrawal.reason === 'back' ? 'back' : 'withdrawn' });
    if (withdrawal.reason === 'failed') this.#answer.reject(withdrawal.error);

    return true;
  }

  async #check(sent: unknown, respondent: Respondent, isLocal: boolean): Promise<Verdict> {
    this.#assertOpen();
    const { prompt, starter, recorder, permit } = this.#parts;
    const raw = prompt.kind === 'approval' ? signedDecision(sent, prompt, respondent, starter) : sent;

    this.#rememberPasswords(raw);

    let checked: Checked;
    try {
      checked = await this.#inRun(() => this.#parts.request.check(raw, this.#sourceOf(respondent)));
    } catch (error) {
      // An upload that cannot be fetched says nothing against the answer, so it can be sent again.
      if (respondent.source === 'prompt' && hasCode(error, 'store_failed')) throw error;

      this.withdraw({ reason: 'failed', error });
      return { accepted: false, message: messageOf(error) };
    }

    const hasPermit = (checked.accepted && this.#isOpen && (await permit?.tryTake())) ?? true;
    this.#assertOpen();
    if (!checked.accepted) return this.#refuse(checked, respondent);

    this.#isOpen = false;
    this.#parts.onAccept?.();
    try {
      await recorder.answer(prompt, checked, respondent, hasPermit);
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

  #rememberPasswords(raw: unknown): void {
    for (const password of offeredPasswords(this.prompt, raw)) rememberSecret(password);
  }

  #sourceOf({ directory }: Respondent): RawSource {
    return directory === undefined ? { findUpload: (id) => this.#parts.recorder.findUpload(id) } : { directory };
  }

  #refuse(refusal: Verdict & { accepted: false }, { source }: Respondent): Verdict {
    if (source === 'prompt') this.#refusals++;
    if (source === 'prompt' && this.isOutOfAttempts) {
      const tries = countOf(this.#refusals, 'attempt');
      const message = `No valid answer to ${quote(this.prompt.label)} in ${tries}. ${refusal.message}`;
      this.withdraw({ reason: 'failed', error: new CuecardError('answer_invalid', message) });
    }

    return refusal;
  }

  #assertOpen(): void {
    if (!this.#isOpen) throw promptClosed();
  }
}
