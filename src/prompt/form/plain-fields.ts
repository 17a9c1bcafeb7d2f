// The kinds of field that exist only inside a form.

import { listOf } from '../../base/wording.ts';
import type { CalloutEvent } from '../../output/events.ts';
import type { FieldDescription, PauseDescription } from '../description.ts';
import { type ConfirmOptions, confirmRequest } from '../kinds/confirm.ts';
import { buildRequest, type FieldRequest, refusePrompt, type Siblings } from '../pipeline.ts';

export type CheckboxOptions = Omit<ConfirmOptions<unknown>, 'yes' | 'no'>;

export interface InfoOptions {
  label: string;
  hint?: string | undefined;
  tone?: CalloutEvent['tone'] | undefined;
}

const TONES = ['info', 'success', 'warning', 'error'];

export function checkboxRequest(options: CheckboxOptions, siblings: Siblings): FieldRequest {
  const required = options.required === true ? 'This must be accepted to go on.' : options.required;
  const request = confirmRequest({ ...options, required }, siblings);

  return { ...request, description: { ...request.description, checkbox: true } as FieldDescription };
}

export function infoRequest(options: InfoOptions, siblings: Siblings): FieldRequest {
  const { tone = 'info' } = options;
  if (!TONES.includes(tone)) refusePrompt(options.label, `has no known tone. Use ${listOf(TONES, 'or')}.`);

  return buildRequest<undefined>({ ...options, required: false }, siblings, () => ({
    keys: { tone: ['string'] },
    describe: (common) => ({ kind: 'pause', ...common, tone }),
    read: () => undefined,
    summarize: () => '',
  }));
}

export function isInfo(field: FieldDescription): field is PauseDescription {
  return field.kind === 'pause';
}
