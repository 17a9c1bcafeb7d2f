import { quote } from '../../base/wording.ts';
import type { PromptOptions } from '../options.ts';
import { buildRequest, type FieldRequest, optionsOf, type Siblings } from '../pipeline.ts';
import { agreementOf, Refusal, readText } from '../reading.ts';
import { sendRequest } from '../request.ts';

export interface ConfirmOptions<Result = boolean> extends PromptOptions<boolean, Result> {
  /** The word for yes. */
  yes?: string;
  /** The word for no. */
  no?: string;
}

export type PauseOptions = Pick<PromptOptions<unknown>, 'label' | 'name' | 'hint'>;

/**
 * Asks a yes-or-no question. The default is no, and `required` accepts only yes.
 * @example
 * ```ts
 * import { confirm } from 'cuecard';
 * const isAgreed = await confirm({ label: 'Deploy now?', default: true });
 * ```
 */
export function confirm<Result = boolean>(prompt: string | ConfirmOptions<Result>): Promise<Result> {
  return sendRequest(() => confirmRequest(optionsOf(prompt)));
}

/** Waits until the user goes on. Under `-n` it does not wait. */
export function pause(
  prompt: string | PauseOptions = { label: 'Ready to continue?', name: 'continue' },
): Promise<void> {
  return sendRequest(() =>
    buildRequest<undefined>(optionsOf(prompt), undefined, () => ({
      keys: {},
      describe: (common) => ({ kind: 'pause', ...common }),
      read: () => undefined,
      summarize: () => '',
    })),
  );
}

export function confirmRequest(options: ConfirmOptions<unknown>, siblings?: Siblings): FieldRequest {
  const { yes = 'Yes', no = 'No' } = options;

  function read(raw: unknown): boolean {
    if (typeof raw === 'boolean') return raw;
    if (raw === undefined) return false;

    const word = readText(raw).trim();
    const value = agreementOf(word, { yes, no });
    if (value === undefined) throw new Refusal(`${quote(word)} is neither ${quote(yes)} nor ${quote(no)}.`);

    return value;
  }

  return buildRequest<boolean>(options, siblings, () => ({
    keys: { yes: ['string'], no: ['string'] },
    describe: (common) => ({ kind: 'confirm', ...common, default: Boolean(options.default), yes, no }),
    read,
    summarize: (value) => (value ? yes : no),
    requiredMessage: `Answer ${quote(yes)} to go on.`,
  }));
}
