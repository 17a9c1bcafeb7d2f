import type { ExposedCommand } from '../../access/exposure.ts';
import { addImplied } from '../../command/fill-in.ts';
import type { ArgumentSpec, OptionSpec } from '../../command/spec.ts';
import { booleanOf } from '../../prompt/reading.ts';
import { type Json, MASK } from '../../run/model/record.ts';

export type Input = ArgumentSpec | OptionSpec;

/** What a control holds. Text stays text here: the server converts it to the declared type. */
export type InputValue = string | boolean | string[];

/** What the user has entered, by name. Untouched inputs are absent, so that their variable or default applies. */
export type InputValues = ReadonlyMap<string, InputValue>;

/** The `input` of a new run: all that was entered, without what was left empty. */
export function inputOf(values: InputValues): Record<string, Json> {
  const entries = [...values].map(([name, value]): [string, InputValue] => [
    name,
    Array.isArray(value) ? value.filter((item) => item !== '') : value,
  ]);

  return Object.fromEntries(entries.filter(([, value]) => typeof value === 'boolean' || value.length > 0));
}

/** What the command gets for an input that is left alone. */
export interface Fallback {
  /** Undefined where only the server knows it. */
  value: InputValue | undefined;
  source: 'implied' | 'environment' | 'default';
}

/** The fallback of each input that has one, in the server's order: what is implied, the variable, the default. */
export function fallbacksOf(command: ExposedCommand, values: InputValues): ReadonlyMap<string, Fallback> {
  const entered = new Map<string, unknown>(Object.entries(inputOf(values)));
  const environment = new Map(Object.entries(command.environment ?? {}));
  const fallbacks = new Map<string, Fallback>();

  for (const input of inputsOf(command)) {
    const { name } = input;
    const others = new Map([...entered].filter(([other]) => other !== name));
    addImplied(command.options, others);

    const candidates = [
      ['implied', others.get(name)],
      ['environment', environment.get(name)],
      ['default', input.default],
    ] as const;
    const [source, value] = candidates.find(([, each]) => each !== undefined) ?? [];
    if (source) fallbacks.set(name, { source, value: controlValue(input, value) });
  }

  return fallbacks;
}

/** What an address or an earlier run fills in. `omitted` names the secrets, and whatever the form cannot hold. */
export function valuesFrom(
  given: Record<string, Json>,
  command: ExposedCommand,
  withSecrets = false,
): { values: InputValues; omitted: string[] } {
  const values = new Map<string, InputValue>();
  const omitted: string[] = [];

  for (const [name, raw] of Object.entries(given)) {
    const input = inputsOf(command).find((each) => each.name === name);
    const value = input && (withSecrets || !input.secret) && raw !== MASK ? controlValue(input, raw) : undefined;

    if (value !== undefined) values.set(name, value);
    else if (raw !== null) omitted.push(name);
  }

  return { values, omitted };
}

export function inputsOf(command: ExposedCommand): Input[] {
  return [...command.arguments, ...command.options];
}

export function modeOf(input: Input): OptionSpec['mode'] {
  return 'mode' in input ? input.mode : 'value';
}

/** A value as its control holds it. Undefined unless the control can hold all of it. */
function controlValue(input: Input, given: unknown): InputValue | undefined {
  const mode = modeOf(input);
  if (mode === 'switch') return booleanOf(given);
  if (typeof given === 'boolean' && mode !== 'value') return mode === 'count' ? String(Number(given)) : given;

  const texts = [given].flat().map((item) => itemText(input, item));
  if (!texts.every((text) => text !== undefined)) return undefined;
  if (input.list) return texts;

  return texts.length === 1 ? texts[0] : undefined;
}

function itemText({ type, choices }: Input, item: unknown): string | undefined {
  const value = type === 'boolean' ? booleanOf(item) : item;
  // An empty box stands for no value, so it cannot repeat an empty one.
  if (value === undefined || typeof value === 'object' || value === '') return undefined;

  return !choices || choices.map(String).includes(String(value)) ? String(value) : undefined;
}
