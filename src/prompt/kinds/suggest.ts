import type { Choice } from '../description.ts';
import { buildRequest, type FieldRequest, optionsOf, refusePrompt, type Siblings } from '../pipeline.ts';
import { readText } from '../reading.ts';
import { sendRequest } from '../request.ts';
import { searchWith } from './search.ts';
import { type TextOptions, trimIf } from './text.ts';

export interface SuggestOptions<Result = string> extends TextOptions<Result> {
  /** A list, which is narrowed to what has been typed, or a function that gives the suggestions for that. */
  options: readonly string[] | ((input: string) => readonly string[] | Promise<readonly string[]>);
}

/** Asks for any text, and lists suggestions under it. */
export function suggest<Result = string>(prompt: SuggestOptions<Result>): Promise<Result> {
  return sendRequest(() => suggestRequest('suggest', optionsOf(prompt)));
}

/** Asks for any text, and offers to complete it in place. */
export function autocomplete<Result = string>(prompt: SuggestOptions<Result>): Promise<Result> {
  return sendRequest(() => suggestRequest('autocomplete', optionsOf(prompt)));
}

export function suggestRequest(
  kind: 'suggest' | 'autocomplete',
  options: SuggestOptions<unknown>,
  siblings?: Siblings,
): FieldRequest {
  const { label, options: offered } = options;

  async function suggestionsFor(input: string): Promise<string[]> {
    const found =
      typeof offered === 'function' ? await offered(input) : narrow(offered.map(String), input, kind === 'suggest');

    return [...new Set(found.map(String))];
  }

  return buildRequest<string>(options, siblings, () => ({
    keys: { trim: ['boolean'], options: ['list', 'function'] },
    describe: (common) =>
      offered
        ? { kind, ...common, default: options.default?.toString() }
        : refusePrompt(label, 'needs options: a list or a function.'),
    read: (raw) => trimIf(options.trim ?? true, readText(raw ?? '')),
    summarize: (value) => value,
    search: async (input): Promise<Choice[]> => (await searchWith(suggestionsFor, input, label)).choices,
  }));
}

/** The suggestions that start with the input, ignoring case. With `anywhere`, those that contain it follow. */
function narrow(suggestions: string[], input: string, anywhere: boolean): string[] {
  const typed = input.toLowerCase();
  const placeIn = (suggestion: string): number => suggestion.toLowerCase().indexOf(typed);

  return [
    ...suggestions.filter((each) => placeIn(each) === 0),
    ...(anywhere ? suggestions.filter((each) => placeIn(each) > 0) : []),
  ];
}
