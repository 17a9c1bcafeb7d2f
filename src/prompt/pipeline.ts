import { CuecardError } from '../errors.ts';
import { quote } from '../output/wording.ts';
import type { PromptDescription } from './description.ts';
import { nameFromLabel } from './names.ts';
import type { PromptOptions } from './options.ts';
import { Refusal } from './reading.ts';
import { type Checked, sendRequest } from './request.ts';
import { parseRules } from './rules.ts';
import { applySchema, isSchema } from './schema.ts';

type CommonDescription = Pick<PromptDescription, 'name' | 'label' | 'hint' | 'placeholder' | 'required'>;

/** What sets one kind of prompt apart. The rest of the pipeline is the same for all. */
export interface Kind<Value> {
  describe(common: CommonDescription): PromptDescription;
  /** Reads a raw value, or throws a `Refusal`. It gets `undefined` when there is no answer and no default. */
  read(raw: unknown): Value | Promise<Value>;
  /** Reads a recorded value, where that has to be stricter than `read`. */
  reread?(value: Value): Value | Promise<Value>;
  summarize(value: Value): string;
  /** The refusal of an empty answer to a required prompt. */
  requiredMessage?: string;
}

/** Asks a prompt, with the pipeline that its answers go through: read, normalize, required, validate, transform. */
export async function ask<Value, Result>(options: PromptOptions<Value, Result>, kind: Kind<Value>): Promise<Result> {
  assertOptions(options);

  const { label, hint, placeholder, validate, normalize, transform } = options;
  const rules = parseRules(typeof validate === 'string' ? validate : '');
  const required = Boolean(options.required) || rules.required;
  const requiredMessage = typeof options.required === 'string' ? options.required : kind.requiredMessage;

  async function findProblem(value: Value): Promise<string | undefined> {
    if (required && isEmpty(value)) return requiredMessage ?? 'An answer is required.';

    if (isSchema(validate)) {
      const verdict = await applySchema(validate, value);
      return 'problem' in verdict ? verdict.problem : undefined;
    }
    if (typeof validate === 'function') return messageFrom(await validate(value), label);

    return isEmpty(value) ? undefined : rules.checks.map((check) => check(value)).find(Boolean);
  }

  async function pass(raw: unknown, isRecorded: boolean): Promise<Checked> {
    try {
      const read = await (isRecorded && kind.reread ? kind.reread(raw as Value) : kind.read(raw));
      const value = normalize ? normalize(read) : read;
      const message = isRecorded ? undefined : await findProblem(value);
      if (message) return { accepted: false, message };

      const result = transform ? await transform(value) : value;
      return { accepted: true, read, value, result, summary: kind.summarize(value) };
    } catch (error) {
      if (error instanceof Refusal) return { accepted: false, message: error.message };
      throw error;
    }
  }

  return (await sendRequest({
    description: kind.describe({ name: options.name ?? nameFromLabel(label), label, hint, placeholder, required }),
    attempts: options.attempts ?? Infinity,
    check: (raw) => pass(raw ?? options.default, false),
    replay: (read) => pass(read, true),
  })) as Result;
}

/** The options of a prompt that was given just a label. */
export function optionsOf<Options>(labelOrOptions: string | Options): Options {
  return typeof labelOrOptions === 'object' && labelOrOptions ? labelOrOptions : ({ label: labelOrOptions } as Options);
}

function isEmpty(value: unknown): boolean {
  if (Array.isArray(value)) return value.length === 0;

  return value === '' || value === false || value === null || value === undefined;
}

function messageFrom(returned: unknown, label: string): string | undefined {
  if (typeof returned !== 'boolean') return returned ? String(returned) : undefined;

  // Libraries disagree on what true and false mean here, and a wrong guess would let a wrong value through.
  const fix = 'Return a message when the value is wrong, and nothing when it is right.';
  throw new CuecardError('prompt_invalid', `The validator of ${quote(label)} returned ${returned}. ${fix}`);
}

function assertOptions<Value, Result>({ label, name, attempts, validate }: PromptOptions<Value, Result>): void {
  const refuse = (problem: string): never => {
    throw new CuecardError('prompt_invalid', `The prompt ${quote(label)} ${problem}`);
  };

  if (typeof label !== 'string' || !label.trim()) {
    throw new CuecardError('prompt_invalid', "A prompt needs a label, as in text({ label: 'Your name' }).");
  }
  if (name !== undefined && !/^[^\s=#]+$/.test(name)) refuse('needs a name without spaces, "=" or "#".');
  if (attempts !== undefined && !(attempts >= 1)) refuse('needs 1 or more attempts.');
  if (validate && typeof validate === 'object' && !isSchema(validate)) {
    refuse('can be validated by a rule string, a Standard Schema or a function.');
  }
}
