import type { ArgumentSpec, OptionSpec } from '../../command/spec.ts';
import type { Json } from '../../run/model/record.ts';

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

/** What an address fills in, from JSON. Secrets, and whatever the form could not show, are left out. */
export function valuesFrom(json: string, inputs: Input[]): InputValues {
  const given = new Map(Object.entries(parse(json) ?? {}));
  const values = new Map<string, InputValue>();

  for (const input of inputs) {
    const value = input.secret ? undefined : controlValue(input, given.get(input.name));
    if (value !== undefined) values.set(input.name, value);
  }

  return values;
}

function controlValue(input: Input, given: Json | undefined): InputValue | undefined {
  const mode = 'mode' in input ? input.mode : 'value';
  if (typeof given === 'boolean' && (mode === 'switch' || mode === 'optional')) return given;
  if (mode === 'switch') return undefined;

  const texts = [given].flat().flatMap((item) => (item === undefined || typeof item === 'object' ? [] : String(item)));
  const offered = texts.filter((text) => input.choices?.map(String).includes(text) ?? true);

  return input.list && offered.length > 0 ? offered : offered[0];
}

function parse(json: string): Record<string, Json> | undefined {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}
