import { quote } from '../../output/wording.ts';
import type { PromptOptions } from '../options.ts';
import { ask, optionsOf } from '../pipeline.ts';
import { booleanOf, Refusal, readText } from '../reading.ts';

export interface ConfirmOptions<Result = boolean> extends PromptOptions<boolean, Result> {
  /** The word for yes. */
  yes?: string;
  /** The word for no. */
  no?: string;
}

/** Asks a yes-or-no question. The default is no, and `required` accepts only yes. */
export async function confirm<Result = boolean>(prompt: string | ConfirmOptions<Result>): Promise<Result> {
  const options = optionsOf(prompt);
  const { yes = 'Yes', no = 'No' } = options;

  function read(raw: unknown): boolean {
    if (typeof raw === 'boolean') return raw;
    if (raw === undefined) return false;

    const word = readText(raw).trim();
    if (word.toLowerCase() === yes.toLowerCase()) return true;
    if (word.toLowerCase() === no.toLowerCase()) return false;

    const value = booleanOf(word);
    if (value === undefined) throw new Refusal(`${quote(word)} is neither ${quote(yes)} nor ${quote(no)}.`);

    return value;
  }

  return ask<boolean, Result>(options, {
    describe: (common) => ({ kind: 'confirm', ...common, default: Boolean(options.default), yes, no }),
    read,
    summarize: (value) => (value ? yes : no),
    requiredMessage: `Answer ${quote(yes)} to go on.`,
  });
}
