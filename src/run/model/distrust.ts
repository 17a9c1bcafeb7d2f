// Why a retry may not reuse the results of its step.

import { CuecardError } from '../../base/errors.ts';
import { listOf } from '../../base/wording.ts';

export const CLEANED_UP = 'A cleanup has run since this step did its work, and may have taken that work back.';

export const MIXED_CHANGES =
  'Several once() calls of this step have changed the same state, and what those that are reused did cannot be told from the rest.';

export function builtOnUndone(steps: string[]): string {
  return `There is no undo method for ${listOf(steps, 'and')}, whose results may rest on what was rolled back. Any retry repeats the undone steps.`;
}

/** `reason` says why the results of the step cannot be reused. */
export function freshRetryNeeded(id: string, reason: string): CuecardError {
  const fix = `runs:retry ${id} --fresh repeats all of the step, also the work that has succeeded. --reuse trusts that work.`;

  return new CuecardError('fresh_retry_needed', `This run cannot be retried from where it stopped. ${reason} ${fix}`);
}
