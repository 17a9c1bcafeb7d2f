// What a test can expect a command to ask or wait for, and whether a question or a timer is that.

import { isDeepStrictEqual } from 'node:util';
import { isoTime } from '../base/clock.ts';
import { formatDuration } from '../base/duration.ts';
import type { Actor } from '../command/actor.ts';
import { ChoiceList, type Choices } from '../prompt/choices.ts';
import type { Choice, FieldDescription, PromptKind } from '../prompt/description.ts';
import type { Question } from '../prompt/question.ts';
import { contains, formatPattern, type Pattern } from './checks.ts';
import type { Timer } from './virtual-clock.ts';

/** A prompt that is expected, with its answer. */
export interface PromptCue {
  type: 'question' | 'confirmation' | 'choice' | 'search';
  label: Pattern;
  answer: unknown;
  options?: Choices | undefined;
  query?: string | undefined;
}

export interface FormCue {
  type: 'form';
  label: Pattern;
  values: Readonly<Record<string, unknown>>;
}

export interface ApprovalCue {
  type: 'approval';
  label: Pattern;
  approved: boolean;
  comment?: string | undefined;
  by?: (Pick<Actor, 'name'> & Partial<Actor>) | undefined;
}

export interface CallbackCue {
  type: 'callback';
  label: Pattern;
  message: unknown;
}

/** What is left out may be anything. Both times are in milliseconds. */
interface SleepCue {
  type: 'sleep';
  label?: Pattern | undefined;
  duration?: number | undefined;
  until?: number | undefined;
}

type WaitCue = ApprovalCue | CallbackCue | SleepCue | { type: 'timeout'; label: Pattern };

/** One expectation about the command's prompts and waits, with the answer to give. */
export type Cue =
  PromptCue | FormCue | WaitCue | { type: 'line'; line: string } | { type: 'refusal'; message: Pattern };

const KINDS: Partial<Record<PromptCue['type'], PromptKind[]>> = {
  confirmation: ['confirm'],
  choice: ['select', 'multiselect', 'datatable'],
  search: ['search', 'multisearch', 'suggest', 'autocomplete'],
};

/** A cue in words, to follow "expected". */
export function describeCue(cue: Cue): string {
  if (cue.type === 'line') return `a question for the line ${formatPattern(cue.line)}`;
  if (cue.type === 'refusal') return cue.message ? `a refusal with ${formatPattern(cue.message)}` : 'a refusal';
  if (cue.type === 'timeout') return `the callback ${formatPattern(cue.label)} to time out`;
  if (cue.type !== 'sleep') return `the ${cue.type} ${formatPattern(cue.label)}`;

  const { label, duration, until } = cue;
  const length = duration === undefined ? '' : ` of ${formatDuration(duration)}`;
  const end = until === undefined ? '' : ` until ${isoTime(until)}`;
  return `${label === undefined ? 'a sleep' : `the sleep ${formatPattern(label)}`}${length}${end}`;
}

/** Whether a cue is for something other than the user at the terminal. */
export function isWaitCue(cue: Cue | undefined): cue is WaitCue {
  return cue !== undefined && ['approval', 'callback', 'sleep', 'timeout'].includes(cue.type);
}

export function fitsTimer(cue: Cue, { wait, duration, time }: Timer): boolean {
  if (cue.type === 'timeout') return wait?.kind === 'callback' && isCalled(cue.label, wait);
  if (cue.type !== 'sleep' || wait?.kind !== 'timer') return false;

  return (
    isCalled(cue.label ?? wait.name, wait) && (cue.duration ?? duration) === duration && (cue.until ?? time) === time
  );
}

export function isCalled(pattern: Pattern, { label, name }: { label: string; name?: string }): boolean {
  return pattern instanceof RegExp ? contains(label, pattern) : pattern === label || pattern === name;
}

export function wrongQuestion(cue: Cue, { prompt }: { prompt: { label: string } }): Error {
  return new Error(`Expected ${describeCue(cue)}, but the command asked ${formatPattern(prompt.label)}.`);
}

export function noAnswerLeft({ prompt }: Question): Error {
  return new Error(`The command asked ${formatPattern(prompt.label)}, and the test has no answer left.`);
}

/** The raw value that a cue answers a question with. Throws if it expected another. */
export async function answerFor(cue: PromptCue, question: Question): Promise<unknown> {
  const { prompt } = question;
  const { answer, query } = cue;
  if (!isCalled(cue.label, prompt)) throw wrongQuestion(cue, question);
  if (KINDS[cue.type]?.includes(prompt.kind) === false) {
    throw new Error(`Expected ${describeCue(cue)}, but that is a ${prompt.kind} prompt.`);
  }

  const offered = query === undefined ? optionsOf(prompt) : await question.search(query);
  if (cue.options) assertOffers(cue, cue.options, offered);
  if (query === undefined || prompt.kind === 'suggest' || prompt.kind === 'autocomplete') return answer;

  const found = (value: unknown): unknown => ({ value, query });
  return prompt.kind === 'multisearch' ? [answer].flat().map(found) : found(answer);
}

function optionsOf(prompt: FieldDescription): Choice[] {
  if (prompt.kind === 'datatable') return prompt.rows.map(({ key, cells }) => ({ value: key, label: cells[0] ?? '' }));

  return 'options' in prompt ? prompt.options : [];
}

/** A plain entry must equal the option's value or label. An object must match the option in every key that it has. */
function assertOffers(cue: PromptCue, options: Choices, offered: Choice[]): void {
  const expected: readonly unknown[] = Array.isArray(options) ? options : new ChoiceList(options, '').choices;
  const agrees = (entry: unknown, choice: Choice | undefined): boolean => {
    if (typeof entry !== 'object' || entry === null)
      return [choice?.value, choice?.label].map(String).includes(String(entry));

    const whole = { disabled: false, ...choice, value: String(choice?.value) };
    return isDeepStrictEqual({ ...whole, ...entry, value: String((entry as Choice).value) }, whole);
  };
  if (expected.length === offered.length && expected.every((entry, index) => agrees(entry, offered[index]))) return;

  const listed = offered.map((choice) => (choice.label === choice.value && !choice.disabled ? choice.value : choice));
  throw new Error(
    `Expected ${describeCue(cue)} to offer ${JSON.stringify(options)}, but it offers ${JSON.stringify(listed)}.`,
  );
}
