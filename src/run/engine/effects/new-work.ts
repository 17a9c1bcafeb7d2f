// The point where a replay ends, and a step does what it has not done before.

import { CuecardError } from '../../../base/errors.ts';
import { CLEANED_UP } from '../../model/errors.ts';
import { outcomeOf } from '../../model/outcome.ts';
import type { ReplayScope } from '../replay-scope.ts';

/** Await it before a prompt or effect that has no recorded result, and before the end of a replayed step. */
export async function beforeNewWork(scope: ReplayScope): Promise<void> {
  const { replay, cancellation } = scope.owner.context;

  // Other branches get their recorded results first, so that new work finds the state as it was.
  if (replay.isUnderWay || scope.isReplaying) await replay.lastTurn();
  if (cancellation.pending) await cancellation.halt(cancellation.pending);
  if (scope.hasPassedCleanup) await refusePassedCleanup(scope);
}

/** The results before a cleanup are true only for code that goes on to that cleanup again. */
export async function refusePassedCleanup(scope: ReplayScope): Promise<void> {
  await scope.owner.context.replay.settle(() => !scope.hasPassedCleanup);

  if (scope.hasPassedCleanup) await distrustStep(scope, CLEANED_UP);
}

/** Interrupts the run, and leaves it only a fresh retry. */
export function distrustStep(scope: ReplayScope, reason: string): Promise<never> {
  const { recorder, cancellation } = scope.owner.context;
  recorder.effects.distrust(reason);

  return cancellation.halt(outcomeOf('interrupted', new CuecardError('journal_mismatch', reason)));
}
