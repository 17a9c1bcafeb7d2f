import { didYouMean, listOf, quote } from '../base/wording.ts';
import type { Choice, ChoiceValue } from './description.ts';
import { COMMA_ADVICE, jsonListIn } from './lists.ts';
import { refusePrompt } from './pipeline.ts';
import { Refusal, readText } from './reading.ts';

type ChoiceEntry = ChoiceValue | (Omit<Choice, 'label'> & { label?: string });

/** A prompt's options: plain values, a record from value to label, or `{ value, label, hint, disabled }` objects. */
export type Choices = readonly ChoiceEntry[] | Readonly<Record<string, string>>;

type ValueOfEntry<Entry> = Entry extends { value: infer Value } ? Value : Entry;

/** The values that a list of options can resolve to. A record's keys are strings, as they are in JavaScript. */
export type ValueOf<Options> = Options extends readonly (infer Entry)[]
  ? ValueOfEntry<Entry> & ChoiceValue
  : `${keyof Options & ChoiceValue}`;

/** A prompt's options, with the means to find one from what somebody typed. */
export class ChoiceList {
  readonly choices: Choice[];
  readonly #byValue: Map<string, Choice>;

  constructor(options: Choices, label: string) {
    if (typeof options !== 'object' || options === null) refusePrompt(label, 'needs options: a list or a record.');

    if (
      isList(options) &&
      options.some((each) => typeof each === 'object' && each && 'name' in each && !('label' in each))
    )
      refusePrompt(label, 'has an option with a "name". Call that "label".');

    this.choices = isList(options) ? options.map(toChoice) : Object.entries(options).map(entryToChoice);
    this.#byValue = new Map();

    for (const choice of this.choices) {
      const isValue = typeof choice.value === 'string' || typeof choice.value === 'number';
      const problem = isValue ? `two options with the value ${quote(choice.value)}` : 'an option without a value';
      if (!isValue || this.#byValue.has(String(choice.value))) refusePrompt(label, `has ${problem}.`);
      this.#byValue.set(String(choice.value), choice);
    }
  }

  /** The option's own value for a string or number that matches it. Undefined if it is unknown or disabled. */
  offered(value: unknown): ChoiceValue | undefined {
    const choice = value === undefined ? undefined : this.#byValue.get(String(value));

    return choice?.disabled ? undefined : choice?.value;
  }

  /** For replay. It matches by value only, so that a recorded answer never selects another option by its label. */
  readOffered(value: ChoiceValue): ChoiceValue {
    const offered = this.offered(value);
    if (offered === undefined) throw new Refusal(`${quote(value)} is no longer an option.`);

    return offered;
  }

  has(raw: unknown): boolean {
    return this.#matches(readText(raw)).length > 0;
  }

  labelOf(value: ChoiceValue): string {
    return this.#byValue.get(String(value))?.label ?? String(value);
  }

  /** Finds a choice by value, else by label, else by either in any letter case. */
  readOne(raw: unknown): ChoiceValue {
    const text = readText(raw);
    const [choice, rival] = this.#matches(text);

    if (!choice) throw new Refusal(`${quote(text)} is not an option.${this.adviceFor(text)}`);
    if (rival) throw new Refusal(`${quote(text)} could be ${quote(choice.value)} or ${quote(rival.value)}.`);
    if (choice.disabled) throw new Refusal(`${quote(choice.label)} cannot be chosen.`);

    return choice.value;
  }

  /** Reads a list, or text with commas or in JSON, as values in the order of the options. */
  readMany(raw: unknown): ChoiceValue[] {
    const chosen = new Set(this.#itemsOf(raw).map((item) => this.readOne(item)));

    return this.choices.map((choice) => choice.value).filter((value) => chosen.has(value));
  }

  /** A hint to append when a text matches no choice: the nearest value, or else all of them. */
  adviceFor(text: string): string {
    const values = this.choices.filter((choice) => !choice.disabled).map((choice) => String(choice.value));

    return didYouMean(text, values) || (values.length > 0 ? ` Choose ${listOf(values, 'or')}.` : '');
  }

  #itemsOf(raw: unknown): unknown[] {
    if (Array.isArray(raw)) return raw;

    const text = readText(raw);
    const items = text.split(',').filter((item) => item.trim());
    const unknown = items.find((item) => !this.has(item));
    if (unknown === undefined && items.length > 1 && this.has(text))
      throw new Refusal(`${quote(text)} could be one option or ${items.length}.${COMMA_ADVICE}`);
    if (unknown === undefined) return items;

    const whole = this.has(text) ? [text] : jsonListIn(text);
    const isCut = ({ value, label }: Choice): boolean =>
      [String(value), label].some((name) => name.includes(',') && fold(text).includes(fold(name)));
    if (!whole && this.choices.some(isCut))
      throw new Refusal(`${quote(unknown.trim())} is not an option.${COMMA_ADVICE}`);

    return whole ?? items;
  }

  #matches(text: string): Choice[] {
    const exact = this.#byValue.get(text) ?? this.#byValue.get(text.trim());
    if (exact) return [exact];

    const labelled = this.choices.filter((choice) => choice.label === text.trim());
    if (labelled.length > 0) return labelled;

    const folded = fold(text);
    return this.choices.filter((choice) => fold(String(choice.value)) === folded || fold(choice.label) === folded);
  }
}

function isList(options: Choices): options is readonly ChoiceEntry[] {
  return Array.isArray(options);
}

function toChoice(entry: ChoiceEntry): Choice {
  if (typeof entry !== 'object' || entry === null) return { value: entry, label: String(entry) };

  const choice: Choice = { value: entry.value, label: String(entry.label ?? entry.value) };
  if (entry.hint) choice.hint = String(entry.hint);
  if (entry.disabled) choice.disabled = true;

  return choice;
}

function entryToChoice([value, label]: [string, string]): Choice {
  return { value, label: String(label) };
}

function fold(text: string): string {
  return text.trim().normalize().toLowerCase();
}
