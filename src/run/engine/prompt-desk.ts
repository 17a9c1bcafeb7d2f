import { steadyNow } from '../../base/clock.ts';
import { outsideRun } from '../../base/context.ts';
import { defer, never } from '../../base/deferred.ts';
import { CuecardError, hasCode, messageOf } from '../../base/errors.ts';
import { withChannel } from '../../output/channel.ts';
import { quote } from '../../output/wording.ts';
import type { Choice, FormReview, PromptDescription } from '../../prompt/description.ts';
import { prefill } from '../../prompt/prefill.ts';
import type { Verdict } from '../../prompt/question.ts';
import type { Findings, Inquiry, PromptRequest } from '../../prompt/request.ts';
import type { RecordedPrompt } from '../journal/recorded-prompt.ts';
import { promptClosed } from '../model/errors.ts';
import { cancellation, outcomeOf } from '../model/outcome.ts';
import type { OpenPrompt } from '../model/record.ts';
import { SuppliedAnswers } from '../model/supplied-answers.ts';
import type { Respondent } from '../model/wait.ts';
import { showLinkFor } from './answers/answerable.ts';
import { answerWithoutAsking, askThrough } from './answers/collect.ts';
import { OpenQuestion } from './answers/open-question.ts';
import { approvalNeedsRecord } from './answers/refusals.ts';
import { type BackPlan, planBack, planMove, planReset } from './back.ts';
import type { Execution } from './execution.ts';
import type { OperationRef, ReplayScope } from './replay-scope.ts';
import { numbered, PromptCounter } from './waits/prompt-counter.ts';

interface Current {
  question: OpenQuestion;
  section: ReplayScope;
  recorded: RecordedPrompt | undefined;
  ways: Pick<OpenPrompt, 'back' | 'reset'>;
  since: number;
  /** Resolves once it is stored that the prompt has failed. */
  failed: Promise<void>;
}

/** Asks a run's prompts, one at a time, and takes their answers from wherever they come. */
export class PromptDesk {
  readonly answers: SuppliedAnswers;

  readonly #run: Execution;
  readonly #counter: PromptCounter;
  #current: Current | undefined;
  #queue: Promise<void> = Promise.resolve();
  #timeWaited = 0;

  constructor(run: Execution) {
    this.#run = run;
    const askedBefore = run.recorder?.journal.countPrompts();
    this.#counter = new PromptCounter(askedBefore);
    this.answers = run.client.answers ?? new SuppliedAnswers();
    this.answers.addFallbacks(run.recorder?.journal.supplied ?? []);
    if (askedBefore) this.answers.noteAsked(askedBefore);
  }

  get hasOpenQuestion(): boolean {
    return this.#current?.question.isOpen ?? false;
  }

  /** The milliseconds that prompts have been open. */
  get timeWaited(): number {
    return this.#timeWaited + (this.#current ? steadyNow() - this.#current.since : 0);
  }

  async ask(request: PromptRequest, section: ReplayScope): Promise<unknown> {
    if (section.isInsideOnce) {
      const problem = `The prompt ${quote(request.description.label)} is inside once(), a constructor or another prompt, where it cannot be replayed.`;
      throw new CuecardError('prompt_inside_once', `${problem} Ask it in the step, and use the answer inside.`);
    }

    if (request.description.kind === 'approval' && !this.#run.recorder) throw approvalNeedsRecord(request.description);

    const slot = section.takeSlot('prompt', request.description.name);
    const turn = defer();
    const earlier = this.#queue;
    this.#queue = turn.promise;

    try {
      await earlier;
      await this.#run.throwIfStopped();
      return await (section.isClosed ? this.#skip(turn.resolve) : this.#take(request, slot, turn.resolve));
    } finally {
      turn.resolve();
    }
  }

  /** Takes an answer that was sent to the run. Rejects if that prompt is not the open one. */
  async answer(promptId: string, raw: unknown, respondent: Respondent): Promise<Verdict> {
    const { question, recorded, failed } = this.#open(promptId);
    const verdict = await question.offer(recorded.mask.restore(raw), respondent);
    if (verdict.accepted) return verdict;

    // Whoever is refused reads the run next, and must not find the prompt open if that was its last attempt.
    if (question.isOutOfAttempts) await Promise.race([failed, this.#run.outcome]);

    return {
      accepted: false,
      message: this.#run.mask(verdict.message),
      fields: verdict.fields && recorded.mask.texts(verdict.fields),
    };
  }

  /** Serves an inquiry that was sent to the run, with the run's secrets masked. */
  async inquire(promptId: string, inquiry: Inquiry, respondent: Respondent): Promise<Findings[Inquiry['type']]> {
    const { question, recorded } = this.#open(promptId);
    const restored = 'values' in inquiry ? { ...inquiry, values: recorded.mask.restore(inquiry.values) } : inquiry;
    const found = await question.inquire(restored as Inquiry, respondent).catch((error: unknown) => {
      throw hasCode(error, 'search_failed') ? new CuecardError(error.code, this.#run.mask(messageOf(error))) : error;
    });

    if (inquiry.type === 'search') return (found as Choice[]).map(recorded.mask.choice);
    return inquiry.type === 'review' ? recorded.mask.review(found as FormReview) : found;
  }

  /** Closes the open question for the run to go back from it, and gives the way. Throws where that is not possible. */
  closeForBack(promptId: string, move: 'back' | 'reset'): BackPlan {
    const { question } = this.#open(promptId);
    if (!question.isOpen) throw promptClosed();

    const plan = planMove(this.#run, move);
    if (!this.#run.isIdle) throw new CuecardError('back_refused', 'The run is still working. Try again in a moment.');

    question.closeForBack();
    return plan;
  }

  /** Closes the open question. With an error, its prompt throws that; without one, it never returns. */
  withdraw(...error: [unknown] | []): void {
    if (this.#current?.question.withdraw(...error) && error.length > 0) this.#run.cancellation.markKnown();
  }

  /** Closes a question that its step did not wait for. */
  dismiss(section: ReplayScope): void {
    if (this.#current?.section === section && this.#current.question.withdraw()) this.#run.recorder?.work();
  }

  #open(promptId: string): Current & { recorded: RecordedPrompt } {
    const current = this.#current;
    if (!current?.recorded || current.recorded.id !== promptId) throw promptClosed();

    return { ...current, recorded: current.recorded };
  }

  #skip(passTurn: () => void): Promise<never> {
    passTurn();

    return never();
  }

  async #take(asked: PromptRequest, slot: OperationRef, passTurn: () => void): Promise<unknown> {
    const { section } = slot;
    const numbering = this.#counter.number(asked.description, slot.recorded?.prompt);
    const recorded = this.#run.recorder?.prompt(slot, asked, numbering);
    const inRun = <Result>(work: () => Result): Result => withChannel(section.aside(), work);

    if (slot.recorded?.result) await this.#run.replayOrder.turnOf(slot.recorded.result.order);
    // An approval was given for the answers before it, so it lapses if one of those has had to be asked again.
    const hasLapsed = asked.description.kind === 'approval' && section.hasFreshAnswer;
    const replayed = hasLapsed ? undefined : await inRun(() => recorded?.replay());
    section.hasFreshAnswer ||= replayed === undefined;
    section.hasReplayedAnswer ||= replayed !== undefined;
    if (replayed) return this.#use(numbered(asked.description, numbering), replayed.result);

    section.endReplay();
    const earlier = recorded?.earlier;
    const request = earlier ? await inRun(() => prefill(asked, earlier.read)) : asked;
    const opened = request.open ? await inRun(() => request.open?.() ?? request.description) : request.description;
    const { key, complaint: refusal } = this.#run.cameBy ?? {};
    const isRefused = refusal && key === slot.key && opened.kind === 'form';
    const prompt = numbered(isRefused ? { ...opened, refusal } : opened, numbering);
    await this.#run.throwIfStopped();

    const back = planBack(this.#run);
    const ways = { back: back && { refusal: back.refusal }, reset: planReset(this.#run) && true };
    const question = new OpenQuestion({
      prompt,
      request,
      inRun,
      // Where nobody attends, the only answers that come unasked are those that the starter supplied.
      attendant: this.#run.client.frontEnd ? this.#run.client : this.#run.starter,
      starter: this.#run.starter.user,
      takeSlot: () => this.#run.seat?.tryTake(),
      keep: (answer, respondent, hasSlot) => recorded?.keep(prompt, answer, respondent, hasSlot),
      findUpload: (id) => recorded?.findUpload(id),
      back: back && (() => this.#run.goBack(recorded?.id ?? '', this.#run.client.user)),
      reset: ways.reset ? () => this.#run.goBack(recorded?.id ?? '', this.#run.client.user, 'reset') : undefined,
      showLink: recorded && showLinkFor(this.#run.client, this.#run.recorder?.id),
    });
    const failed = defer();
    this.#current = { question, section, recorded, ways, since: steadyNow(), failed: failed.promise };

    let result: unknown;
    try {
      await this.#collect(this.#current);
      if (section.isClosed) passTurn();

      result = this.#use(prompt, (await question.answer).result);
    } catch (error) {
      question.withdraw();
      if (!this.#run.cancellation.outcome) await recorded?.fail(prompt, error).finally(failed.resolve);
      throw error;
    }

    await this.#run.turn.wait();
    return result;
  }

  /** Once a prompt has its answer, what was supplied for it is used up, whether or not it served. */
  #use(prompt: PromptDescription, result: unknown): unknown {
    if (prompt.kind === 'approval') return result;

    for (const name of prompt.kind === 'form' ? Object.values(prompt.answerNames) : [prompt.name])
      this.answers.take(name);

    return result;
  }

  /** Resolves once the question has closed, and the front end has finished with it. */
  async #collect({ question, recorded, ways, since }: Current): Promise<void> {
    const run = this.#run;
    const { frontEnd, unattended } = run.client;

    try {
      const unasked = await answerWithoutAsking(question, this.answers, unattended);
      if (!question.isOpen) return;

      await recorded?.open(question.prompt, ways);
      if (question.isOpen) void run.seat?.giveBack();
      run.markCaughtUp();
      if (frontEnd && unasked instanceof CuecardError) throw unasked;
      if (frontEnd && question.isOpen) await outsideRun(() => askThrough(frontEnd, question, this.answers));
      await question.closed;
    } catch (error) {
      if (question.isOpen) this.#giveUp(error);
    } finally {
      this.#timeWaited += steadyNow() - since;
      this.#current = undefined;
    }
  }

  #giveUp(error: unknown): void {
    const run = this.#run;

    if (hasCode(error, 'cancelled')) run.stop(cancellation());
    else if (hasCode(error, 'answer_missing', 'answer_invalid') && run.isIdle) run.park(error);
    else run.stop(outcomeOf('failed', error));
  }
}
