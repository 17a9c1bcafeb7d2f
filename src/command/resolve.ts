import { CuecardError, hasCode } from '../base/errors.ts';
import { didYouMean, listOf, quote } from '../base/wording.ts';
import { Refusal } from '../prompt/reading.ts';
import { applySchema } from '../prompt/schema.ts';
import type { GivenValues } from './argv.ts';
import { convertValue } from './convert.ts';
import { addImplied, environmentValue } from './fill-in.ts';
import { formatArgv } from './format-argv.ts';
import type { Input, OptionInput } from './inputs.ts';
import type { LoadedCommand } from './load.ts';

/** A command's input, ready for it to use. */
export interface ResolvedInput {
  /** Every argument and option by name: converted, checked and filled in. */
  values: Record<string, unknown>;
  /** What was given, from the environment too, before conversion. */
  given: Record<string, unknown>;
  /** The part of `given` that came from the caller, and not from `implies` or the environment. */
  explicit: Record<string, unknown>;
  /** The words after the command's name. */
  raw: string[];
}

interface Sources {
  env: Readonly<Record<string, string | undefined>>;
  /** The command line, if the values came from one. */
  raw?: string[];
  /** Asks for a required input that is missing. */
  ask?: (input: Input) => Promise<unknown>;
  /** Whether anyone can be asked. A function, because checking touches stdin, which is slow. */
  mayAsk?: () => boolean;
}

const REQUIRED = 'This is required.';

/** Whether an error reports only missing inputs, and no invalid ones. */
export function isOnlyIncomplete(error: unknown): boolean {
  return (
    hasCode(error, 'input_invalid') &&
    Object.values(error.fields ?? { '': '' }).every((problem) => problem === REQUIRED)
  );
}

/** Takes arguments and options by name, as `call()` and the HTTP API give them. `null` counts as not given. */
export function valuesByName(command: LoadedCommand, input: Readonly<Record<string, unknown>>): GivenValues {
  const names = inputsOf(command).map(({ spec }) => spec.name);
  const unknown = Object.keys(input).filter((name) => !names.includes(name));

  if (unknown.length > 0) {
    const describe = (name: string): string =>
      `There is no argument or option ${quote(name)}.${didYouMean(name, names)}`;
    throw refusalOf(new Map(unknown.slice(0, 20).map((name) => [name, describe(name)])), []);
  }

  const isGiven = (value: unknown): boolean =>
    Array.isArray(value) ? value.length > 0 : value !== undefined && value !== null;
  return new Map(Object.entries(input).filter(([, value]) => isGiven(value)));
}

/** Converts and checks what was given, and fills in the rest. Everything that is wrong is reported together. */
export async function resolveInput(
  command: LoadedCommand,
  explicit: GivenValues,
  sources: Sources,
): Promise<ResolvedInput> {
  const given = new Map(explicit);
  addImplied(
    command.options.map(({ spec }) => spec),
    given,
  );
  const fromEnvironment = addEnvironment(command, given, sources.env);

  const values = new Map<string, unknown>();
  const problems = new Map<string, string>();
  const read = async (input: Input): Promise<void> => {
    const { name, env } = input.spec;
    try {
      values.set(name, await readInput(input, given.get(name) ?? input.fallback));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      problems.set(name, `${input.title}${fromEnvironment.has(name) ? ` (from ${env})` : ''}: ${error.message}`);
    }
  };

  for (const input of inputsOf(command)) await read(input);
  addConflicts(command.options, (name) => explicit.has(name) && values.get(name) !== false, problems);

  const missing = inputsOf(command).filter(({ spec }) => spec.required && !given.has(spec.name));
  const canAsk = (): boolean => missing.every((input) => input.prompt !== false) && Boolean(sources.mayAsk?.());
  if (problems.size > 0 || (missing.length > 0 && !canAsk())) throw refusalOf(problems, missing);

  for (const input of missing) {
    given.set(input.spec.name, await sources.ask?.(input));
    if (given.get(input.spec.name) === undefined) throw refusalOf(problems, [input]);
    await read(input);
  }
  if (problems.size > 0) throw refusalOf(problems, []);

  const raw = sources.raw ?? formatArgv(command.spec, explicit);
  const asked = missing.map(({ spec }) => [spec.name, given.get(spec.name)]);

  return {
    values: Object.fromEntries(values),
    given: Object.fromEntries(given),
    explicit: Object.fromEntries([...explicit, ...asked]),
    raw,
  };
}

/** Converts and validates one input's raw value, which is undefined if none was given. Throws a `Refusal`. */
export async function readInput(input: Input | OptionInput, raw: unknown): Promise<unknown> {
  const { spec } = input;
  const mode = 'mode' in spec ? spec.mode : 'value';

  if (spec.list) return Promise.all([raw ?? []].flat().map((item) => readOne(input, item)));
  if (raw === undefined) return { switch: false, optional: false, count: 0, value: undefined }[mode];
  if (typeof raw === 'boolean' && mode === 'optional') return raw;
  if (typeof raw === 'boolean' && mode === 'count') return Number(raw);

  return readOne(input, raw);
}

export function inputsOf(command: LoadedCommand): Input[] {
  return [...command.arguments, ...command.options];
}

/** Each secret argument and option, as it was given and as it was parsed. */
export function secretInputs(command: LoadedCommand, { given, values }: ResolvedInput): unknown[] {
  return inputsOf(command).flatMap(({ spec }) => (spec.secret ? [given[spec.name], values[spec.name]] : []));
}

async function readOne({ spec, schema }: Input, raw: unknown): Promise<unknown> {
  try {
    const value = convertValue(spec, raw);
    const verdict = schema ? await applySchema(schema, value) : { value };
    if ('problem' in verdict) throw new Refusal(verdict.problem);

    return verdict.value;
  } catch (error) {
    if (!(error instanceof Refusal) || !spec.secret || typeof raw === 'object') throw error;
    throw new Refusal(error.message.replace(error.revealing, '').replace(quote(String(raw).trim()), 'The value'));
  }
}

/** Fills in from the environment, and returns the names that it filled. */
function addEnvironment(command: LoadedCommand, given: GivenValues, env: Sources['env']): Set<string> {
  const filled = new Set<string>();

  for (const { spec } of inputsOf(command)) {
    const value = environmentValue(spec, env);
    if (value === undefined || given.has(spec.name)) continue;

    given.set(spec.name, value);
    filled.add(spec.name);
  }

  return filled;
}

function addConflicts(options: OptionInput[], isOn: (name: string) => boolean, problems: Map<string, string>): void {
  for (const { spec, title } of options) {
    const rival = options.find((other) => spec.conflicts.includes(other.spec.name) && isOn(other.spec.name));
    if (!rival || !isOn(spec.name) || problems.has(rival.spec.name)) continue;

    problems.set(spec.name, `${title} cannot be used with ${rival.title}.`);
  }
}

function refusalOf(problems: Map<string, string>, missing: Input[]): CuecardError {
  const titles = missing.map(({ title, spec }) => (spec.env ? `${title} (or ${spec.env})` : title));
  const lines = [...problems.values(), ...(missing.length > 0 ? [`Missing ${listOf(titles, 'and')}.`] : [])];
  const fields = Object.fromEntries([...problems, ...missing.map(({ spec }) => [spec.name, REQUIRED])]);

  return new CuecardError('input_invalid', lines.join('\n'), { fields });
}
