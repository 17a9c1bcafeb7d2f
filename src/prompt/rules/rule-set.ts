import { CuecardError } from '../../base/errors.ts';
import { didYouMean, quote } from '../../base/wording.ts';
import { currentChannel } from '../../output/channel.ts';
import type { PromptOptions } from '../options.ts';
import type { PromptChannel } from '../request.ts';
import { applySchema, isSchema } from '../schema.ts';
import { COMPARISON_RULES } from './comparisons.ts';
import { FORMAT_RULES } from './formats.ts';
import { IDENTIFIER_RULES } from './identifiers.ts';
import { DELIMITER } from './patterns.ts';
import {
  type Message,
  type Messages,
  type OtherField,
  plain,
  type Rule,
  type RuleContext,
  type RuleMakers,
  textOf,
  type ValidationConfig,
} from './rule.ts';

interface Check extends Rule {
  /** Empty for a function or a schema. */
  name: string;
  parameters: string[];
  checksEmpty: boolean;
}

// `required` and `nullable` test nothing here: the pipeline handles them.
const MARKER = plain(() => ({ test: () => undefined }));
const RULES: RuleMakers = {
  required: MARKER,
  nullable: MARKER,
  ...FORMAT_RULES,
  ...IDENTIFIER_RULES,
  ...COMPARISON_RULES,
};

// A pattern may contain `|`, so it extends to the first closing delimiter that is followed by `|` or the end. A
// parameter in double quotes may contain it too.
const PATTERN = String.raw`(?:(${DELIMITER})(?:\\.|[^\\])*?\1|\{.*?\})[a-zA-Z]*(?=\s*(?:\||$))`;
const RULE = new RegExp(
  String.raw`\s*(?:not_)?regex:\s*${PATTERN}|(?:[:,] *"(?:[^"]|"")*"(?= *(?:[,|]|$))|[^|])+`,
  'gs',
);
const NO_OTHER: OtherField = { label: '', value: undefined };

export function isEmpty(value: unknown): boolean {
  return Array.isArray(value)
    ? value.length === 0
    : value === '' || value === false || value === null || value === undefined;
}

/** A prompt's `validate` option, parsed. An unknown or malformed rule throws at once. */
export class RuleSet {
  readonly #label: string;
  readonly #messages: Messages;
  readonly #checks: Check[];

  constructor({ label, name = '', validate, messages }: PromptOptions<unknown>, siblings: readonly string[] = []) {
    const config = (currentChannel() as PromptChannel | undefined)?.validation ?? {};
    const validators = [validate ?? []]
      .flat()
      .flatMap((each): unknown => (typeof each === 'string' ? splitRules(each) : each));
    const isNumeric = validators.some((each) => typeof each === 'string' && /^(integer|numeric|decimal)\b/.test(each));

    this.#label = label;
    this.#messages = { ...config.messages, ...messages };
    this.#checks = validators.map((each) =>
      typeof each === 'string'
        ? readRule(each, config, { label, name, siblings, isNumeric, isText: validators.includes('string') })
        : wrap(each, label, !Array.isArray(validate)),
    );
  }

  has(name: string): boolean {
    return this.#checks.some((check) => check.name === name);
  }

  /** The keys of the fields that its rules compare with. */
  get others(): string[] {
    return this.#checks.flatMap(({ other }) => other ?? []);
  }

  /** The author's message for a rule, else the given one. */
  messageFor(name: string, fallback: string, value: unknown = '', parameters: string[] = []): string {
    const parts: Record<string, string | undefined> = {
      label: this.#label,
      value: textOf(value),
      1: parameters[0],
      2: parameters[1],
    };
    const message = Object.hasOwn(this.#messages, name) ? this.#messages[name] : undefined;

    return message?.replace(/:(label|value|[12])\b/g, (mark, part: string) => parts[part] ?? mark) ?? fallback;
  }

  /** The first problem with a value. With `key`, only the rules that compare with that field run, else the rest. */
  async problemWith(value: unknown, key?: string, other = NO_OTHER): Promise<string | undefined> {
    for (const check of this.#checks) {
      if (check.other !== key || (isEmpty(value) && !check.checksEmpty)) continue;

      const message = messageFrom(await check.test(value, other), this.#label);
      if (message) return this.messageFor(check.name, message, value, check.parameters);
    }

    return undefined;
  }
}

function splitRules(rules: string): string[] {
  return Array.from(rules.matchAll(RULE), ([rule]) => rule.trim()).filter(Boolean);
}

/** As in CSV, a parameter in double quotes may hold commas, and a quote that is written twice. */
function splitParameters(text: string): string[] {
  return Array.from(
    `${text},`.matchAll(/\s*"((?:[^"]|"")*)"\s*,|([^,]*),/g),
    ([, quoted, bare = '']) => quoted?.replaceAll('""', '"') ?? bare.trim(),
  );
}

function readRule(
  rule: string,
  { rules: custom = {} }: ValidationConfig,
  prompt: { label: string } & Omit<RuleContext, 'text' | 'parameters' | 'refuse'>,
): Check {
  const [, name = '', text = ''] = /^([^:]*):?(.*)$/s.exec(rule) ?? [];
  const parameters = text ? splitParameters(text) : [];
  const common = { name, parameters, checksEmpty: name === 'accepted' || name === 'declined' };
  const refuse = (problem: string): never => {
    throw new CuecardError('prompt_invalid', `The rule ${quote(name)} of the prompt ${quote(prompt.label)} ${problem}`);
  };

  if (Object.hasOwn(custom, name)) return { ...common, test: (value) => custom[name]?.(value, parameters) };

  const make = Object.hasOwn(RULES, name) ? RULES[name] : undefined;
  if (!make) return refuse(`does not exist.${didYouMean(name, [...Object.keys(RULES), ...Object.keys(custom)])}`);

  return { ...common, ...make({ ...prompt, text, parameters, refuse }) };
}

/** A lone function or schema also sees empty answers. In a list it skips them, like any other rule. */
function wrap(validator: unknown, label: string, standsAlone: boolean): Check {
  const common = { name: '', parameters: [], checksEmpty: standsAlone };

  if (isSchema(validator)) {
    return {
      ...common,
      test: (value) =>
        applySchema(validator, value).then((verdict) => ('problem' in verdict ? verdict.problem : undefined)),
    };
  }
  if (typeof validator === 'function') return { ...common, test: (value) => validator(value) as Message };

  throw new CuecardError(
    'prompt_invalid',
    `The prompt ${quote(label)} can be validated by rule strings, Standard Schemas and functions.`,
  );
}

export function messageFrom(returned: unknown, label: string): string | undefined {
  if (typeof returned !== 'boolean') return returned ? String(returned) : undefined;

  // Libraries disagree on what true and false mean here, and a wrong guess would let a wrong value through.
  const fix = 'Return a message when the value is wrong, and nothing when it is right.';
  throw new CuecardError('prompt_invalid', `The validator of ${quote(label)} returned ${returned}. ${fix}`);
}
