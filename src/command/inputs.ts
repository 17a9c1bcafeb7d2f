import { type KeyKinds, keyProblem } from '../base/keys.ts';
import { listOf, quote } from '../base/wording.ts';
import { Refusal } from '../prompt/reading.ts';
import { isSchema } from '../prompt/schema.ts';
import { convertValue } from './convert.ts';
import type { ArgumentDefinition, OptionDefinition } from './definition.ts';
import { refuse, type SignatureToken } from './signature.ts';
import type { InputSpec, InputType, OptionSpec } from './spec.ts';

/** An argument or option: its public spec, plus the parts that are code or must not be shown. */
export interface Input<Spec extends InputSpec = InputSpec>
  extends Pick<ArgumentDefinition, 'schema' | 'prompt' | 'complete'> {
  spec: Spec;
  /** How messages refer to it: `<name>` or `--name`. */
  title: string;
  fallback: unknown;
}

export type OptionInput = Input<OptionSpec>;

const TYPES: readonly string[] = ['string', 'integer', 'number', 'bigint', 'boolean'] satisfies InputType[];

const ARGUMENT_KEYS: KeyKinds<ArgumentDefinition> = {
  description: ['string'],
  type: ['string'],
  choices: ['list'],
  schema: ['object', 'function'],
  required: ['boolean'],
  default: ['string', 'number', 'bigint', 'boolean', 'list'],
  list: ['boolean'],
  env: ['string'],
  secret: ['boolean'],
  prompt: ['string', 'boolean', 'function'],
  complete: ['string', 'function'],
};

const OPTION_KEYS: KeyKinds<OptionDefinition> = {
  ...ARGUMENT_KEYS,
  aliases: ['list'],
  count: ['boolean'],
  optionalValue: ['boolean'],
  global: ['boolean'],
  conflicts: ['list'],
  implies: ['object'],
};

/** Merges an argument's signature token with its entry in `arguments`. Either may be missing. */
export function buildArgument(name: string, token: SignatureToken | undefined, declared: ArgumentDefinition): Input {
  const title = `<${name}>`;
  assertKeys(title, declared, ARGUMENT_KEYS);
  assertName(name);

  const required = declared.required ?? (declared.default === undefined && (token?.required ?? true));
  return buildInput(name, title, token, { ...declared, required });
}

/** Merges an option's signature token with its entry in `options`. Either may be missing. */
export function buildOption(name: string, token: SignatureToken | undefined, declared: OptionDefinition): OptionInput {
  const title = optionTitle(name);
  assertKeys(title, declared, OPTION_KEYS);

  const aliases = [...(token?.aliases ?? []), ...(declared.aliases ?? [])];
  for (const each of [name, ...aliases]) assertName(each);

  const mode = modeOf(token, declared);
  const isValued = declared.list || declared.choices || declared.schema || declared.secret;
  const type = mode === 'switch' ? 'boolean' : mode === 'count' ? 'integer' : declared.type;
  if ((mode === 'switch' || mode === 'count') && (isValued || token?.list || typeOf({ type, ...declared }) !== type)) {
    refuse(`${title} is a switch, so it takes no value. Write {--${name}=} to give it one.`);
  }

  const input = buildInput(name, title, token, { ...declared, type });
  if (mode === 'optional' && input.spec.list) refuse(`${title} cannot both be a list and have an optional value.`);

  const { global = false, conflicts = [], implies = {} } = declared;
  return { ...input, spec: { ...input.spec, aliases, mode, global, conflicts: [...conflicts], implies } };
}

export function optionTitle(name: string): string {
  return name.length === 1 ? `-${name}` : `--${name}`;
}

function buildInput(
  name: string,
  title: string,
  token: SignatureToken | undefined,
  declared: ArgumentDefinition,
): Input {
  const { schema, prompt, complete, env, required = false, secret = false } = declared;
  const fallback = declared.default ?? token?.default;
  const list = Boolean(token?.list || declared.list || Array.isArray(fallback));
  const description = declared.description ?? token?.description ?? '';
  const spec: InputSpec = { name, description, type: typeOf(declared), required, list, secret };

  if (!TYPES.includes(spec.type)) refuse(`${title} has the type ${quote(spec.type)}. Use ${listOf(TYPES, 'or')}.`);
  if (schema && !isSchema(schema)) refuse(`the schema of ${title} is not a Standard Schema.`);
  if (required && fallback !== undefined) refuse(`${title} is required, so it cannot have a default.`);
  if (declared.choices?.length === 0) refuse(`${title} has an empty list of choices.`);

  if (declared.choices) spec.choices = [...declared.choices];
  if (env) spec.env = env;
  if (typeof complete === 'string') spec.complete = complete;
  if (typeof complete === 'function') spec.complete = 'custom';
  if (fallback !== undefined) describeDefault(spec, title, fallback);

  return { spec, title, fallback, schema, prompt, complete };
}

function describeDefault(spec: InputSpec, title: string, fallback: unknown): void {
  try {
    const values = [fallback].flat().map((item) => convertValue(spec, item));
    const plain = values.map((value) => (typeof value === 'bigint' ? String(value) : value));
    if (!spec.secret) spec.default = spec.list ? plain : plain[0];
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    refuse(`the default of ${title} is wrong. ${error.message}`);
  }
}

function modeOf(token: SignatureToken | undefined, declared: OptionDefinition): OptionSpec['mode'] {
  if (declared.count) return 'count';
  if (declared.optionalValue) return 'optional';
  if (token) return token.takesValue ? 'value' : 'switch';

  return typeOf(declared) === 'boolean' && !declared.list ? 'switch' : 'value';
}

function typeOf({ type, choices, default: fallback }: ArgumentDefinition): InputType {
  if (type) return type;

  const sample = typeof (choices?.[0] ?? [fallback].flat()[0]);
  return sample === 'number' || sample === 'bigint' || sample === 'boolean' ? sample : 'string';
}

function assertKeys(title: string, declared: object, known: KeyKinds<ArgumentDefinition>): void {
  const problem = keyProblem(declared, known);
  if (problem) refuse(`in ${title}, ${problem}`);
}

function assertName(name: string): void {
  // A leading digit would make a negative number look like an option.
  if (typeof name === 'string' && /^[a-z][\w.-]*$/i.test(name)) return;

  refuse(`${quote(name)} cannot name an input. Start with a letter, then use letters, digits, "-", "_" and ".".`);
}
