import { listOf, quote } from '../../base/wording.ts';

// biome-ignore lint/suspicious/noConfusingVoidType: a validator with nothing to say may simply not return.
export type Message = string | undefined | null | void;

/** Messages by rule name. */
export type Messages = Readonly<Record<string, string>>;

/** A rule of an application's own. It gets what follows the colon, split at commas outside double quotes, and returns a message for a wrong value. */
export type CustomRule = (value: unknown, parameters: string[]) => Message | Promise<Message>;

export interface ValidationConfig {
  rules?: Readonly<Record<string, CustomRule>>;
  /** Messages in place of the rules' own. A prompt's `messages` win over these. */
  messages?: Messages;
}

export interface OtherField {
  label: string;
  value: unknown;
}

export interface Rule {
  /** The key of the field that it compares with, if it does. */
  other?: string;
  /** Returns a message for a wrong value. */
  test(value: unknown, other: OtherField): Message | Promise<Message>;
}

export interface RuleContext {
  /** All that follows the colon, and the same split at commas. */
  text: string;
  parameters: string[];
  /** The prompt's name, which in a form is its key. */
  name: string;
  /** The keys of the form's fields. Empty outside a form. */
  siblings: readonly string[];
  /** Whether another of the prompt's rules makes text count as a number. */
  isNumeric: boolean;
  /** Whether the prompt has the rule `string`. */
  isText: boolean;
  /** Throws `prompt_invalid`. The text completes the sentence "The rule … ". */
  refuse(problem: string): never;
}

export type RuleMakers = Record<string, (context: RuleContext) => Rule>;

/** A rule that a value, or each value of a list, must pass as text. */
export function textRule(passes: (text: string) => boolean, message: string): Rule {
  return { test: (value) => ([value].flat().every((item) => passes(textOf(item))) ? undefined : message) };
}

/** A rule that takes no parameters, and so refuses any. */
export function plain(make: () => Rule): (context: RuleContext) => Rule {
  return ({ text, refuse }) => (text.trim() ? refuse('takes nothing after a colon.') : make());
}

export function matching(pattern: RegExp, message: string): (context: RuleContext) => Rule {
  return plain(() => textRule((text) => pattern.test(text), message));
}

/** The rule's parameters in lower case. Each must be a known one, and there may be `most` of them. */
export function optionsOf({ parameters, refuse }: RuleContext, known: string[], most = 1): string[] {
  const options = parameters.map((parameter) => parameter.toLowerCase());
  const unknown = parameters.find((parameter) => !known.includes(parameter.toLowerCase()));
  if (unknown !== undefined) refuse(`cannot check ${quote(unknown)}. It takes ${listOf(known, 'or')}.`);

  return options.length > most ? refuse('takes only one word after a colon.') : options;
}

/** A file counts as its name. */
export function textOf(value: unknown): string {
  return String(typeof value === 'object' && value !== null && 'name' in value ? value.name : value);
}

/** Parses the rule's parameters as numbers. `counts` lists how many there may be. */
export function numbersOf({ parameters, refuse }: RuleContext, ...counts: number[]): number[] {
  const numbers = parameters.map((parameter) => (parameter === '' ? Number.NaN : Number(parameter)));
  if (counts.includes(numbers.length) && numbers.every(Number.isFinite)) return numbers;

  return refuse(
    counts[0] === 1 ? 'needs a number after a colon.' : 'needs two numbers after a colon, with a comma between.',
  );
}
