import { setImmediate } from 'node:timers/promises';
import { inspect } from 'node:util';
import { listOf } from '../base/wording.ts';
import type { ApprovalDescription } from '../prompt/description.ts';
import type { Question } from '../prompt/question.ts';
import { goBack, startOver } from '../terminal/ask/context.ts';
import { BACK, type LinePrompt, RESET } from '../terminal/ask/line-prompt.ts';
import { linePromptOf } from '../terminal/ask/line-prompts.ts';
import { contains, formatPattern } from './checks.ts';
import { type ApprovalCue, answerFor, type Cue, describeCue, type FormCue, isCalled, wrongQuestion } from './cues.ts';
import type { Transcript } from './transcript.ts';

/** Answers the command's questions from the test's cues, in order. Throws if a question does not match its cue. */
export class ScriptedUser {
  readonly #cues: Cue[];
  readonly #transcript: Transcript;
  /** The form that one cue is answering, with the keys that no field has had yet. */
  #form: { cue: FormCue; unused: Set<string> } | undefined;
  #wasTyped = false;

  constructor(cues: readonly Cue[], transcript: Transcript) {
    this.#cues = [...cues];
    this.#transcript = transcript;
  }

  get hasAnswersLeft(): boolean {
    return this.#cues.length > 0 || this.#form !== undefined;
  }

  /** Resolves once the question has closed. */
  async answer(question: Question): Promise<void> {
    let isOpen = true;
    let linePrompt: LinePrompt | undefined;
    void question.closed.then(() => {
      isOpen = false;
    });

    const unasked = question.form?.isOpening === false ? undefined : this.#leaveForm();
    if (unasked) throw new Error(unasked);
    if (question.refusal !== undefined) this.#handleRefusal(question.refusal);
    this.#transcript.note(`? ${question.form ? `${question.form.label}: ` : ''}${question.prompt.label}`);

    while (isOpen) {
      const cue = this.#form?.cue ?? this.#cues.shift();
      if (!cue)
        throw new Error(`The command asked ${formatPattern(question.prompt.label)}, and the test has no answer left.`);
      if (cue.type === 'refusal') throw new Error(`Expected ${describeCue(cue)}, but the answer was accepted.`);

      if (cue.type === 'approval') throw wrongQuestion(cue, question);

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

  /** The decision that the test has for an approval. */
  decide(prompt: ApprovalDescription): ApprovalCue {
    const unasked = this.#leaveForm();
    if (unasked) throw new Error(unasked);

    this.#transcript.note(`? ${prompt.label}`);
    const cue = this.#cues.shift();
    if (!cue)
      throw new Error(`The command waits for the approval ${formatPattern(prompt.label)}. Add expectsApproval().`);
    if (cue.type !== 'approval' || !isCalled(cue.label, prompt)) throw wrongQuestion(cue, { prompt });

    this.#transcript.note(`> ${cue.approved ? 'approved' : 'rejected'}`);
    return cue;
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
      return refusal === undefined ? undefined : this.#handleRefusal(refusal);
    }

    const reply = await linePrompt.read(line);
    if ('raw' in reply) await this.#submit(reply.raw, question);
    else if ('problem' in reply) this.#handleRefusal(reply.problem);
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

    if (verdict?.accepted === false) this.#handleRefusal(verdict.message);
    else await question.closed;
  }

  /** After a typed line, a refusal just moves on to the next line, as in a terminal. Otherwise it must be expected. */
  #handleRefusal(message: string): void {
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
