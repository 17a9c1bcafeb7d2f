import type { Outcome } from '../outcome.ts';
import type { Run } from './run.ts';

/** Waits for a run that another one started. Until it is over, it stops when the outer one does. */
export async function awaitNested(outer: Run, inner: Run): Promise<Outcome> {
  outer.nested = inner;
  if (outer.stopper.outcome) inner.stop(outer.stopper.outcome);

  try {
    return await inner.outcome;
  } finally {
    outer.nested = undefined;
  }
}
