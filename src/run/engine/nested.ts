import type { Outcome } from '../model/outcome.ts';
import type { Execution } from './execution.ts';

/** Waits for a run that another one started. Until it is over, it stops when the outer one does. */
export async function awaitNested(outer: Execution, inner: Execution): Promise<Outcome> {
  outer.nested = inner;
  if (outer.cancellation.outcome) inner.stop(outer.cancellation.outcome);

  try {
    return await inner.outcome;
  } finally {
    outer.nested = undefined;
  }
}
