import type { PromptOptions } from '../options.ts';
import { ask, optionsOf } from '../pipeline.ts';
import { readText } from '../reading.ts';

export interface TextOptions<Result = string> extends PromptOptions<string, Result> {
  /** Removes white space from both ends. It is on for `text` only. */
  trim?: boolean;
}

// Always the same length, so that it says nothing about the password.
const PASSWORD_SUMMARY = '••••••••';

/** Asks for a line of text. */
export async function text<Result = string>(prompt: string | TextOptions<Result>): Promise<Result> {
  const options = optionsOf(prompt);

  return ask<string, Result>(options, {
    describe: (common) => ({ kind: 'text', ...common, default: options.default?.toString() }),
    read: (raw) => trimIf(options.trim ?? true, readText(raw ?? '')),
    summarize: (value) => value,
  });
}

/** Asks for a secret. It is never shown, and it is masked in all that the run stores or serves. */
export async function password<Result = string>(prompt: string | TextOptions<Result>): Promise<Result> {
  const options = optionsOf(prompt);

  return ask<string, Result>(options, {
    describe: (common) => ({ kind: 'password', ...common, required: common.required && !options.default }),
    read: (raw) => trimIf(options.trim ?? false, readText(raw ?? '') || (options.default ?? '')),
    summarize: (value) => (value ? PASSWORD_SUMMARY : ''),
  });
}

function trimIf(trim: boolean, value: string): string {
  return trim ? value.trim() : value;
}
