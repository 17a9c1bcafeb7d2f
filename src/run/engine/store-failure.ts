// An outage of Cuecard's own database says nothing about the command's work, so it must not fail an item or start a
// rollback. It interrupts the run.
import { hasCode } from '../../base/errors.ts';
import { outcomeOf } from '../model/outcome.ts';
import type { ExecutionContext } from './context.ts';

/** True if `error` is an outage. */
export function interruptIfOutage({ execution, recorder }: ExecutionContext, error: unknown): boolean {
  if (!recorder.runId || !hasCode(error, 'store_failed')) return false;

  execution.stop(outcomeOf('interrupted', error));
  return true;
}

/** Passes an error on to the command's code. An outage is thrown as a stop, which no `catch` undoes. */
export function passOn(context: ExecutionContext, error: unknown): never {
  if (interruptIfOutage(context, error)) context.cancellation.assertRunning();

  throw error;
}
