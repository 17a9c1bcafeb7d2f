import { CuecardError } from '../base/errors.ts';
import { type KeyKinds, keyProblem } from '../base/keys.ts';
import { quote } from '../base/wording.ts';
import { isShownDefault } from './defaults.ts';
import type { Choice, FieldDescription } from './description.ts';
import { nameFromLabel } from './names.ts';
import type { PromptOptions } from './options.ts';
import { Refusal } from './reading.ts';
import type { Checked, CustomParts, PromptRequest, RawSource } from './request.ts';
import { isEmpty, RuleSet } from './rules/rule-set.ts';

export type CommonDescription = Pick<FieldDescription, 'name' | 'label' | 'hint' | 'placeholder' | 'required'>;

/** The hooks of one kind of prompt. `Recorded` is what the journal stores, if that is more than the value. */
export interface KindHandler<Value, Recorded = Value> {
  /** The options that it takes besides the common ones. */
  keys: KeyKinds<Record<string, unknown>>;
  describe(common: CommonDescription): FieldDescription;
  /** Reads a raw value, or throws a `Refusal`. It gets `undefined` when there is no answer and no default. */
  read(raw: unknown, source: RawSource): Recorded | undefined | Promise<Recorded | undefined>;
  /** Checks a recorded value on replay, for kinds whose valid values can change, such as options. */
  reread?(recorded: Recorded): Recorded | Promise<Recorded>;
  /** For a kind that takes several options: those of an earlier answer that are still on offer. */
  keepOffered?(items: unknown[]): Promise<unknown[]>;
  toValue?(recorded: Recorded): Value;
  /** A raw value that reproduces the answer. Needed only if the recorded value does not. */
  toRaw?(recorded: Recorded): unknown;
  summarize(value: Value, recorded: Recorded): string;
  search?(query: string): Promise<Choice[]>;
  /** Set for a kind that has no empty value, and so is required unless it is marked optional. */
  needsAnswer?: boolean;
  /** The refusal of an empty answer to a required prompt. */
  requiredMessage?: string;
  identity?: unknown;
  customKinds?: ReadonlyMap<string, CustomParts>;
}

/** A prompt for one value. Rules that compare it with another field are left to its form. */
export interface FieldRequest extends PromptRequest<FieldDescription> {
  readonly checks: RuleSet;
}

/** Set for a form's field: the keys of all the form's fields. */
export type Siblings = readonly string[] | undefined;

const COMMON_KEYS: KeyKinds<PromptOptions<unknown>> = {
  label: ['string'],
  name: ['string'],
  hint: ['string'],
  placeholder: ['string'],
  default: ['string', 'number', 'boolean', 'list', 'object'],
  required: ['boolean', 'string'],
  normalize: ['function'],
  validate: ['string', 'function', 'object', 'list'],
  messages: ['object'],
  transform: ['function'],
  attempts: ['number'],
};

/** Builds a prompt's request, with the pipeline for its answers: read, normalize, required, validate, transform. */
export function buildRequest<Value, Recorded = Value>(
  options: PromptOptions<Value, unknown, unknown>,
  siblings: Siblings,
  build: () => KindHandler<Value, Recorded>,
): FieldRequest {
  assertHeading(options);
  const kind = build();
  assertKeys(options, { ...COMMON_KEYS, ...kind.keys });

  const { label, hint, placeholder, normalize, transform } = options;
  const checks = new RuleSet(options as PromptOptions<unknown>, siblings);
  const isOptional = options.required === false || checks.has('nullable');
  const required = Boolean(options.required) || checks.has('required') || (kind.needsAnswer === true && !isOptional);
  const requiredMessage =
    typeof options.required === 'string'
      ? options.required
      : checks.messageFor('required', kind.requiredMessage ?? 'An answer is required.');

  async function pass(reading: () => ReturnType<typeof kind.read>, isRecorded: boolean): Promise<Checked> {
    try {
      const read = await reading();
      if (read === undefined) return required && !isRecorded ? { accepted: false, message: requiredMessage } : NONE;

      const plain = kind.toValue ? kind.toValue(read) : (read as Value);
      const value = normalize ? normalize(plain) : plain;
      const message = isRecorded
        ? undefined
        : required && isEmpty(value)
          ? requiredMessage
          : await checks.problemWith(value);
      if (message) return { accepted: false, message };

      const result = transform ? await transform(value) : value;
      return {
        accepted: true,
        read,
        given: kind.toRaw ? kind.toRaw(read) : read,
        value,
        result,
        summary: kind.summarize(value, read),
      };
    } catch (error) {
      if (error instanceof Refusal) return { accepted: false, message: error.message };
      throw error;
    }
  }

  const { search, reread, keepOffered, identity, customKinds } = kind;
  const description = kind.describe({ name: options.name ?? nameFromLabel(label), label, hint, placeholder, required });

  async function check(raw: unknown, source: RawSource): Promise<Checked> {
    const isLeftOut = (raw ?? null) === null;
    // A default comes from the author, so it may be a local path even when the answer comes over HTTP.
    const from = isLeftOut ? { directory: process.cwd() } : source;
    const checked = await pass(() => kind.read(raw ?? options.default ?? undefined, from), false);

    if (!checked.accepted) return checked;

    // A no may have been meant although it was the default, so it never follows that to a yes.
    const isShown = checked.given !== false && isShownDefault(description, checked.given);
    return { ...checked, isDefault: isLeftOut || isShown };
  }

  return {
    description,
    attempts: options.attempts ?? Infinity,
    checks,
    identity,
    customKinds,
    keepOffered,
    check,
    replay: (read) => pass(() => (reread && read !== undefined ? reread(read as Recorded) : (read as Recorded)), true),
    search: search && (({ query }) => search(query)),
  };
}

/** The answer to an optional prompt whose kind has no empty value. */
const NONE: Checked = { accepted: true, read: undefined, given: '', value: undefined, result: undefined, summary: '' };

/** Expands the shorthand `text('Label')` to an options object. */
export function optionsOf<Options>(labelOrOptions: string | Options): Options {
  return typeof labelOrOptions === 'object' && labelOrOptions ? labelOrOptions : ({ label: labelOrOptions } as Options);
}

/** Throws `prompt_invalid`, for a mistake in the prompt's options. */
export function refusePrompt(label: string, problem: string): never {
  throw new CuecardError('prompt_invalid', `The prompt ${quote(label)} ${problem}`);
}

export function assertHeading({
  label,
  name,
  attempts,
}: Pick<PromptOptions<unknown>, 'label' | 'name' | 'attempts'>): void {
  if (typeof label !== 'string' || !label.trim()) {
    throw new CuecardError('prompt_invalid', "A prompt needs a label, as in text({ label: 'Your name' }).");
  }
  if (name !== undefined && !/^[^\s=#]+$/.test(name)) refusePrompt(label, 'needs a name without spaces, "=" or "#".');
  if (attempts !== undefined && !(attempts >= 1)) refusePrompt(label, 'needs 1 or more attempts.');
}

/** Refuses unknown keys: a misspelt `validate` would otherwise let every value through. */
export function assertKeys(options: { label: string }, keys: KeyKinds<Record<string, unknown>>): void {
  const problem = keyProblem(Object.fromEntries(Object.entries(options).filter(([, value]) => value !== null)), keys);
  if (problem) refusePrompt(options.label, `is not valid: ${problem}`);
}
