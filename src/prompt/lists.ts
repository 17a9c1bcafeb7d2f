// Several options in one text, as `--answer` and a piped line give them.
import { succeeds } from '../base/errors.ts';

export const COMMA_ADVICE = ' Give options that hold commas as a JSON list: ["a, b", "c, d"].';

/** The items of a text that is a JSON list of strings. Undefined for any other text. */
export function jsonListIn(text: string): string[] | undefined {
  const list: unknown = /^\s*\[/.test(text) && succeeds(() => JSON.parse(text)) ? JSON.parse(text) : undefined;

  return Array.isArray(list) && list.every((item) => typeof item === 'string') ? list : undefined;
}
