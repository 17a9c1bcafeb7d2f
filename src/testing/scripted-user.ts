import { setImmediate } from 'node:timers/promises';
import { inspect } from 'node:util';
import { defer } from '../base/deferred.ts';
import { listOf } from '../base/wording.ts';
import type { Question } from '../prompt/question.ts';
import { goBack, startOver } from '../terminal/ask/context.ts';
import { BACK, type LinePrompt, RESET } from '../terminal/ask/line-prompt.ts';
import { linePromptOf } from '../terminal/ask/line-prompts.ts';
import { contains, formatPattern } from './checks.ts';
import {
  answerFor,
  type Cue,
  describeCue,
  type FormCue,
  isCalled,
  isWaitCue,
  noAnswerLeft,
  wrongQuestion,
} from './cues.ts';
import type { Transcript } from './transcript.ts';

/** Answers the command's questions from the test's cues, in order. Throws if a question does not match its cue. */
export class ScriptedUser {
  /** A question that is open while the next cue is for a wait beside it. */
  heldQuestion: Question | undefined;
  isAnswering = false;

  readonly #cues: Cue[];
  readonly #transcript: Transcript;
  /** The form that one cue is answering, with the keys that no field has had yet. */
  #form: { cue: FormCue; unused: Set<string> } | undefined;
  #wasTyped = false;
  #turn = defer();

  constructor(cues: readonly Cue[], transcript: Transcript) {
    this.#cues = [...cues];
    this.#transcript = transcript;
  }

  get hasAnswersLeft(): boolean {
    return this.#cues.length > 0 || this.#form !== undefined;
  }

  get nextCue(): Cue | undefined {
    return this.#cues[0];
  }

  /** Whether any cue that is left is for this approval or callback. */
  expects(wait: { name: string; label: string }): boolean {
    return this.#cues.some((cue) => isWaitCue(cue) && cue.type !== 'sleep' && isCalled(cue.label, wait));
  }

  /** Uses up the next cue, which is for a wait. */
  takeCue(): void {
    const unasked = this.#leaveForm();
    if (unasked) throw new Error(unasked);

    this.#cues.shift();
    this.#wasTyped = false;
  }

  /** Holds a question back until `release()` if a wait's cue is next. False if it has closed meanwhile. */
  async awaitTurn(question: Question): Promise<boolean> {
    if (!isWaitCue(this.nextCue) || (this.#form && question.form?.isOpening === false)) return true;

    this.heldQuestion = question;
    this.#turn = defer();
    const closing = await Promise.race([question.closed, this.#turn.promise]);
    this.heldQuestion = undefined;

    return closing === undefined;
  }

  release(): void {
    this.#turn.resolve();
  }

  /** Resolves once the question has closed. */
  async answer(question: Question): Promise<void> {
    this.isAnswering = true;
    try {
      await this.#answer(question);
    } finally {
      this.isAnswering = false;
    }
  }

  async #answer(question: Question): Promise<void> {
    let isOpen = true;
    let linePrompt: LinePrompt | undefined;
    void question.closed.then(() => {
      isOpen = false;
    });

    const unasked = question.form?.isOpening === false ? undefined : this.#leaveForm();
    if (unasked) throw new Error(unasked);
    if (question.refusal !== undefined) this.handleRefusal(question.refusal);
    this.#transcript.note(`? ${question.form ? `${question.form.label}: ` : ''}${question.prompt.label}`);

    while (isOpen) {
      const cue = this.#form?.cue ?? this.#cues.shift();
      if (!cue) throw noAnswerLeft(question);
      if (cue.type === 'refusal') throw new Error(`Expected ${describeCue(cue)}, but the answer was accepted.`);

      if (isWaitCue(cue)) throw wrongQuestion(cue, question);

      this.#wasTyped = cue.type === 'line';
      if (cue.type === 'line') {
        linePrompt ??= await linePromptOf(question);
        await this.#type(cue.line, linePrompt, question);
        continue;
      }

      const raw = cue.type === 'form' ? this.#fill(cue, question) : await answerFor(cue, question);
      this.#echo(question, cue.type === 'form' ? raw : cue.answer);
      await this.#submit(raw, question);
    }
  }

  /** What is wrong if the command has ended here. */
  leftOver(): string | undefined {
    const [cue] = this.#cues;

    return this.#leaveForm() ?? (cue && `Expected ${describeCue(cue)}, but the command ended.`);
  }

  async #type(line: string, linePrompt: LinePrompt, question: Question): Promise<void> {
    this.#echo(question, line);
    const isBack = (question.form?.back || question.back) && line.trim() === BACK;
    const isReset = question.reset && line.trim() === RESET;
    if ((isBack || isReset) && !linePrompt.isUnderWay?.()) {
      const refusal = await (isBack ? goBack(question) : startOver(question));
      return refusal === undefined ? undefined : this.handleRefusal(refusal);
    }

    const reply = await linePrompt.read(line);
    if ('raw' in reply) await this.#submit(reply.raw, question);
    else if ('problem' in reply) this.handleRefusal(reply.problem);
    else for (const each of reply.lines) this.#transcript.note(each);
  }

  #fill(cue: FormCue, question: Question): unknown {
    if (!question.form || !isCalled(cue.label, question.form)) throw wrongQuestion(cue, question);

    const key = question.prompt.name.replace(/#\d+$/, '');
    this.#form ??= { cue, unused: new Set(Object.keys(cue.values)) };
    this.#form.unused.delete(key);

    return Object.hasOwn(cue.values, key) ? cue.values[key] : undefined;
  }

  /** Says which of the form's values no field asked for. */
  #leaveForm(): string | undefined {
    const form = this.#form;
    this.#form = undefined;
    if (!form?.unused.size) return undefined;

    return `Expected ${describeCue(form.cue)} to ask for ${listOf([...form.unused].map(formatPattern), 'and')}.`;
  }

  async #submit(raw: unknown, question: Question): Promise<void> {
    // A run that stops does not wait for a slow validator, so neither does this.
    const verdict = await Promise.race([question.submit(raw), question.closed.then(afterVerdicts)]);

    if (verdict?.accepted === false) this.handleRefusal(verdict.message);
    else await question.closed;
  }

  /** After a typed line, a refusal just moves on to the next line, as in a terminal. Otherwise it must be expected. */
  handleRefusal(message: string): void {
    const [cue] = this.#cues;
    this.#transcript.note(`! ${message}`);
    this.#form = undefined;

    if (cue?.type !== 'refusal') {
      if (this.#wasTyped) return;
      throw new Error(`The answer was refused: ${message}\nIf it should be, add expectsRefusal() after it.`);
    }

    this.#cues.shift();
    if (!contains(message, cue.message))
      throw new Error(`Expected ${describeCue(cue)}, but it says ${formatPattern(message)}.`);
  }

  #echo({ prompt }: Question, answer: unknown): void {
    const text = typeof answer === 'string' ? answer : answer === undefined ? '' : inspect(answer);

    this.#transcript.note(`> ${prompt.kind === 'password' ? '********' : text}`.trimEnd());
  }
}

/** Waits a turn, because after the last allowed attempt a prompt closes before its refusal arrives. */
function afterVerdicts(): Promise<undefined> {
  return setImmediate(undefined);
}
