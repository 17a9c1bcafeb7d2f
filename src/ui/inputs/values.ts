import type { ArgumentSpec, OptionSpec } from '../../command/spec.ts';
import type { Json } from '../../run/record.ts';

/** An argument or an option. */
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
