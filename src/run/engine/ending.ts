// What an execution ends with, once its code has returned, thrown or been given up on.

import { hasCode } from '../../base/errors.ts';
import type { CallResult } from '../../command/session.ts';
import { normalExitCode, type Outcome, outcomeOf, withTrouble } from '../model/outcome.ts';
import { isRetryable } from '../model/record.ts';
import type { ExecutionContext } from './context.ts';

/** Stops the work that is left, and gives the outcome to store. */
export function settleOutcome({ cancellation, effectsUnderWay, recorder }: ExecutionContext, given: Outcome): Outcome {
  // An outage of Cuecard's own database is no reason to undo the command's work.
  const isOutage = given.status === 'failed' && recorder.rollback && hasCode(given.error, 'store_failed');
  const ended = isOutage ? outcomeOf('interrupted', given.error) : given;

  // The end of a terminal's process would end the programs that are left, so they are ended everywhere.
  if (given.status === 'failed' && effectsUnderWay.size > 0) cancellation.stop(ended);
  if ([...effectsUnderWay].some(({ kind }) => kind === 'cleanup'))
    cancellation.trouble ??= 'Its cleanup was still under way, so the record does not say how that ended.';

  const outcome = withTrouble(cancellation.pending ?? ended, cancellation.trouble);
  return isRetryable(outcome.status) ? { ...outcome, distrust: recorder.distrust ?? outcome.distrust } : outcome;
}

/** A script fails by setting `process.exitCode`, so that counts as the code that the command returned. */
export function withProcessExitCode(returned: CallResult): CallResult {
  const set = Number(process.exitCode ?? 0);
  if (set === 0) return returned;

  process.exitCode = undefined;
  return returned.exitCode === 0 ? { exitCode: normalExitCode(set), result: undefined } : returned;
}
