import type { PromptOptions } from '../options.ts';
import { buildRequest, type FieldRequest, optionsOf, type Siblings } from '../pipeline.ts';
import { readText } from '../reading.ts';
import { sendRequest } from '../request.ts';

export interface TextOptions<Result = string> extends PromptOptions<string, Result> {
  /** Removes white space from both ends. It is on by default, except for `textarea` and `password`. */
  trim?: boolean;
}

// A fixed length, so that it reveals nothing about the password.
const PASSWORD_SUMMARY = '••••••••';
const KEYS = { trim: ['boolean'] } as const;

/**
 * Asks for a line of text.
 * @example
 * ```ts
 * import { text } from 'cuecard';
 * const email = await text({ label: 'Email', validate: 'required|email' });
 * ```
 */
export function text<Result = string>(prompt: string | TextOptions<Result>): Promise<Result> {
  return sendRequest(() => textRequest(optionsOf(prompt)));
}

/** Asks for several lines of text. They are joined by line feeds. */
export function textarea<Result = string>(prompt: string | TextOptions<Result>): Promise<Result> {
  return sendRequest(() => textareaRequest(optionsOf(prompt)));
}

/**
 * Asks for a secret. It is never shown, and is masked in everything that the run stores or serves.
 * @example
 * ```ts
 * import { password } from 'cuecard';
 * const token = await password({ label: 'API token', required: true });
 * ```
 */
export function password<Result = string>(prompt: string | TextOptions<Result>): Promise<Result> {
  return sendRequest(() => passwordRequest(optionsOf(prompt)));
}

export function textRequest(options: TextOptions<unknown>, siblings?: Siblings): FieldRequest {
  return buildRequest<string>(options, siblings, () => ({
    keys: KEYS,
    describe: (common) => ({ kind: 'text', ...common, default: options.default?.toString() }),
    read: (raw) => trimIf(options.trim ?? true, readText(raw ?? '')),
    summarize: (value) => value,
  }));
}

export function textareaRequest(options: TextOptions<unknown>, siblings?: Siblings): FieldRequest {
  return buildRequest<string>(options, siblings, () => ({
    keys: KEYS,
    describe: (common) => ({ kind: 'textarea', ...common, default: options.default?.toString() }),
    read: (raw) => trimIf(options.trim ?? false, readText(raw ?? '').replace(/\r\n?/g, '\n')),
    summarize: (value) => value,
  }));
}

export function passwordRequest(options: TextOptions<unknown>, siblings?: Siblings): FieldRequest {
  return buildRequest<string>(options, siblings, () => ({
    keys: KEYS,
    describe: (common) => ({ kind: 'password', ...common, required: common.required && !options.default }),
    read: (raw) => trimIf(options.trim ?? false, readText(raw ?? '') || (options.default ?? '')),
    summarize: (value) => (value ? PASSWORD_SUMMARY : ''),
  }));
}

export function trimIf(trim: boolean, value: string): string {
  return trim ? value.trim() : value;
}
