import { outsideRun } from '../../../base/context.ts';
import { defer } from '../../../base/deferred.ts';
import { CuecardError, hasCode, messageOf } from '../../../base/errors.ts';
import type { Choice, FormReview } from '../../../prompt/description.ts';
import type { Verdict } from '../../../prompt/question.ts';
import type { Findings, Inquiry } from '../../../prompt/request.ts';
import type { PromptRecorder } from '../../journal/recorder.ts';
import { promptClosed } from '../../model/errors.ts';
import { cancellation, outcomeOf } from '../../model/outcome.ts';
import type { OpenPrompt } from '../../model/record.ts';
import { firstAlarm, type Respondent } from '../../model/wait.ts';
import { answerWithoutAsking } from '../answers/collect.ts';
import type { OpenQuestion } from '../answers/open-question.ts';
import type { ExecutionContext } from '../context.ts';
import type { ReplayScope } from '../replay-scope.ts';
import { askInTurn } from './ask-in-turn.ts';
import type { OpenWait, Withdrawal } from './wait-set.ts';
import { watcherOf } from './watcher.ts';

/** A prompt that is open. Its answer may come through the client's front end, or be sent to the run from anywhere. */
export class PromptWait implements OpenWait {
  readonly kind = 'prompt';
  readonly id: string;
  readonly scope: ReplayScope;

  readonly #context: ExecutionContext;
  readonly #question: OpenQuestion;
  readonly #recorder: PromptRecorder;
  readonly #failureStored = defer();

  constructor(scope: ReplayScope, question: OpenQuestion, recorder: PromptRecorder) {
    this.id = recorder.id;
    this.scope = scope;
    this.#context = scope.owner.context;
    this.#question = question;
    this.#recorder = recorder;
  }

  get isOpen(): boolean {
    return this.#question.isOpen;
  }

  get #isBesideDeadline(): boolean {
    const { waits } = this.#context.recorder.row;

    return waits.some(({ id }) => id === this.id) && firstAlarm(waits) !== null;
  }

  /** The sender saw the prompt with its secrets masked, and gets a refusal masked too. */
  async resolve(value: unknown, by: Respondent): Promise<Verdict> {
    const { mask } = this.#recorder;
    const refusal = this.#refusalOf(await this.#findEditedMasks(value, by));
    if (refusal) return refusal;

    const verdict = await this.#question.offer(mask.restore(value), by);
    if (verdict.accepted) return verdict;

    // The sender reads the run next, and must not find the prompt open if that was its last attempt.
    const { execution, recorder } = this.#context;
    if (this.#question.isOutOfAttempts) await Promise.race([this.#failureStored.promise, execution.outcome]);

    const fields = verdict.fields && mask.texts(verdict.fields);
    // A refusal that has closed the prompt is the run's error, such as one that a validator threw.
    const message = this.isOpen ? recorder.mask(verdict.message) : recorder.maskCaptured(verdict.message);

    return { accepted: false, message, fields };
  }

  async inquire(inquiry: Inquiry, by: Respondent): Promise<Findings[Inquiry['type']]> {
    const { mask } = this.#recorder;
    const edited = 'values' in inquiry ? await this.#findEditedMasks(inquiry.values, by) : {};
    const restored = 'values' in inquiry ? { ...inquiry, values: mask.restore(inquiry.values) } : inquiry;
    const found = await this.#question.inquire(restored as Inquiry, by).catch((error: unknown) => {
      if (!hasCode(error, 'search_failed')) throw error;
      throw new CuecardError(error.code, this.#context.recorder.maskCaptured(messageOf(error)));
    });

    if (inquiry.type === 'search') return (found as Choice[]).map((choice) => mask.choice(choice, inquiry.field));
    if (inquiry.type !== 'review') return found;

    const review = mask.review(found as FormReview);
    return { ...review, problems: { ...review.problems, ...edited } };
  }

  withdraw(withdrawal: Withdrawal): boolean {
    return this.#question.withdraw(withdrawal);
  }

  /** Answers the prompt with what was supplied, or else stores it as open and shows it. Resolves once it has closed. */
  async present(navigation: Pick<OpenPrompt, 'back' | 'reset'>): Promise<void> {
    const { client, answers, permit, effectsUnderWay } = this.#context;
    const watcher = watcherOf(this.#context);
    const { frontEnd, unattended } = client;
    const question = this.#question;

    try {
      // An answer that was given ahead must not win against a deadline that has passed.
      if (this.#isBesideDeadline) await watcher.catchUp();
      if (!question.isOpen) return;

      const problem = await answerWithoutAsking(question, answers, unattended);
      if (!question.isOpen) return;

      await this.#recorder.open(question.prompt, navigation);
      // The other items of a batch go on beside it.
      if (question.isOpen && ![...effectsUnderWay].some(({ kind }) => kind === 'each')) void permit?.giveBack();
      await watcher.catchUp();
      if (frontEnd && question.isOpen && problem instanceof CuecardError) throw problem;
      if (frontEnd && question.isOpen) await outsideRun(() => askInTurn(frontEnd, question, answers));
      await question.closed;
    } catch (error) {
      if (question.isOpen) await this.#giveUp(error);
    }
  }

  /** Stores that the prompt threw, unless that is only because the run was stopped. */
  async fail(error: unknown): Promise<void> {
    this.withdraw({ reason: 'abandoned' });
    if (this.#context.execution.isStopped) return;

    await this.#recorder.fail(this.#question.prompt, error).finally(this.#failureStored.resolve);
  }

  /** The fields of a value that hold a changed mask. A form may first have to show its defaults again, as after a restart. */
  async #findEditedMasks(value: unknown, by: Respondent): Promise<Record<string, string>> {
    const { mask } = this.#recorder;
    const { prompt } = this.#question;
    const holdsMask = (raw: unknown): boolean => JSON.stringify(raw ?? null).includes('****');

    if (prompt.kind === 'form' && prompt.dynamic && typeof value === 'object' && value && holdsMask(value)) {
      const values = Object.fromEntries(Object.entries(value).filter(([, raw]) => !holdsMask(raw)));
      const review = await this.#question.inquire({ type: 'review', values }, by);
      const masked = review.fields.filter(({ name }) => !Object.hasOwn(values, name));
      mask.review({ ...review, fields: masked });
    }

    return mask.editedMasks(value);
  }

  #refusalOf(problems: Record<string, string>): Verdict | undefined {
    const [message] = Object.values(problems);
    if (!message) return undefined;
    if (!this.isOpen) throw promptClosed();

    return { accepted: false, message, fields: this.#question.prompt.kind === 'form' ? problems : undefined };
  }

  /** No answer will come from this client. Where one could still come from elsewhere, the run stays waiting. */
  async #giveUp(error: unknown): Promise<void> {
    const { execution, recorder, waits } = this.#context;
    const isMissing = hasCode(error, 'answer_missing', 'answer_invalid');
    const isBusy = (): boolean => waits.handover !== undefined || (recorder.keepsJournal && execution.isWorking);

    // The work beside it gets as far as it can, and the code gets an answer that it has been given.
    while (isMissing && isBusy() && this.isOpen) await new Promise((resolve) => setTimeout(resolve, 10));
    if (!this.isOpen) return;

    if (hasCode(error, 'cancelled')) execution.stop(cancellation());
    else if (isMissing && recorder.runId && execution.isIdle) execution.suspend(error);
    else execution.stop(outcomeOf('failed', error));
  }
}
