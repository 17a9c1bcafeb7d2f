import { CuecardError, hasCode } from '../../errors.ts';
import { withoutChannel } from '../../output/channel.ts';
import { quote } from '../../output/wording.ts';
import { comparableName, numberedName } from '../../prompt/names.ts';
import type { Verdict } from '../../prompt/question.ts';
import type { PromptRequest } from '../../prompt/request.ts';
import { cancellation, outcomeOf } from '../outcome.ts';
import type { RecordedPrompt } from '../recording/recorded-prompt.ts';
import { SuppliedAnswers } from '../supplied-answers.ts';
import { answerUnasked, withAdvice } from './collect.ts';
import { defer, never } from './deferred.ts';
import { type Giver, OpenQuestion, promptClosed } from './open-question.ts';
import type { Run } from './run.ts';
import type { Section, Slot } from './section.ts';

interface Current {
  question: OpenQuestion;
  section: Section;
  recorded: RecordedPrompt | undefined;
  since: number;
}

/** Asks a run's prompts, one at a time, and takes their answers from wherever they come. */
export class PromptDesk {
  readonly answers: SuppliedAnswers;

  readonly #run: Run;
  readonly #occurrences: Map<string, number>;
  #current: Current | undefined;
  #queue: Promise<void> = Promise.resolve();
  #timeWaited = 0;

  constructor(run: Run) {
    this.#run = run;
    this.#occurrences = run.recorder?.journal.promptCounts ?? new Map();
    this.answers = run.attendance.answers ?? new SuppliedAnswers();
    this.answers.addFallbacks(run.recorder?.journal.supplied ?? []);
  }

  get hasOpenQuestion(): boolean {
    return this.#current?.question.isOpen ?? false;
  }

  /** The milliseconds that prompts have been open. */
  get timeWaited(): number {
    return this.#timeWaited + (this.#current ? performance.now() - this.#current.since : 0);
  }

  async ask(request: PromptRequest, section: Section): Promise<unknown> {
    if (section.isInsideOnce) {
      const problem = `The prompt ${quote(request.description.label)} is inside once() or a constructor, where it cannot be replayed.`;
      throw new CuecardError('prompt_inside_once', `${problem} Ask it in the step, and use the answer inside.`);
    }

    const slot = section.takeSlot('prompt', request.description.name);
    const turn = defer();
    const earlier = this.#queue;
    this.#queue = turn.promise;

    try {
      await earlier;
      await this.#run.checkpoint();
      return await (section.isClosed ? this.#skip(turn.resolve) : this.#take(request, slot, turn.resolve));
    } finally {
      turn.resolve();
    }
  }

  /** Takes an answer that was sent to the run. Rejects if that prompt is not the open one. */
  async answer(promptId: string, raw: unknown, giver: Giver): Promise<Verdict> {
    const { question, recorded } = this.#current ?? {};
    if (!question || recorded?.id !== promptId) throw promptClosed();

    const verdict = await question.offer(recorded.restore(raw), giver);
    return verdict.accepted ? verdict : { accepted: false, message: recorded.mask(verdict.message) };
  }

  /** Closes the open question. With an error, its prompt throws that; without one, it never returns. */
  withdraw(...error: [unknown] | []): void {
    if (this.#current?.question.withdraw(...error) && error.length > 0) this.#run.stopper.markKnown();
  }

  /** Closes a question that its step did not wait for. */
  dismiss(section: Section): void {
    if (this.#current?.section === section && this.#current.question.withdraw()) this.#run.recorder?.work();
  }

  #skip(passTurn: () => void): Promise<never> {
    passTurn();

    return never();
  }

  async #take(request: PromptRequest, slot: Slot, passTurn: () => void): Promise<unknown> {
    const occurrence = slot.recorded?.prompt?.occurrence ?? this.#count(request.description.name);
    const prompt = { ...request.description, name: numberedName(request.description.name, occurrence) };
    const recorded = this.#run.recorder?.prompt(slot, request, occurrence);

    const replayed = await recorded?.replay();
    if (replayed) {
      this.answers.take(prompt.name);
      return replayed.result;
    }

    slot.section.endReplay();
    await this.#run.checkpoint();

    const { user, origin } = this.#run.attendance;
    const question = new OpenQuestion(prompt, request, { user, origin, source: 'prompt' }, (answer, giver) =>
      recorded?.keep(answer, giver),
    );
    const current = { question, section: slot.section, recorded, since: performance.now() };
    this.#current = current;

    try {
      await this.#collect(current);
      if (slot.section.isClosed) passTurn();

      return (await question.answer).result;
    } catch (error) {
      question.withdraw();
      if (!this.#run.stopper.outcome) await recorded?.fail(error);
      throw error;
    }
  }

  /** Resolves once the question has closed, and the front end has finished with it. */
  async #collect({ question, recorded, since }: Current): Promise<void> {
    const run = this.#run;
    const { frontEnd, user, origin } = run.attendance;

    try {
      const offer = (raw: unknown, source: Giver['source']): Promise<Verdict> =>
        question.offer(raw, { user, origin, source });
      const unasked = await answerUnasked(question.prompt, this.answers, run.attendance, offer);
      if (!question.isOpen) return;

      await recorded?.open();
      run.markCaughtUp();
      if (frontEnd && unasked instanceof CuecardError) throw unasked;
      if (frontEnd && question.isOpen) await withoutChannel(() => frontEnd.ask(question));
      await question.closed;
    } catch (error) {
      if (question.isOpen) this.#giveUp(withAdvice(question.prompt, error));
    } finally {
      this.#timeWaited += performance.now() - since;
      this.#current = undefined;
    }
  }

  #giveUp(error: unknown): void {
    const run = this.#run;

    if (hasCode(error, 'cancelled')) run.stop(cancellation());
    else if (hasCode(error, 'answer_missing', 'answer_invalid') && run.isIdle) run.park(error);
    else run.stop(outcomeOf('failed', error));
  }

  #count(name: string): number {
    const occurrence = (this.#occurrences.get(comparableName(name)) ?? 0) + 1;
    this.#occurrences.set(comparableName(name), occurrence);

    return occurrence;
  }
}
