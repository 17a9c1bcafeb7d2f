// The point where a replay ends, and a step does what it has not done before.

import { CuecardError } from '../../../base/errors.ts';
import { CLEANED_UP } from '../../model/distrust.ts';
import { type Outcome, outcomeOf } from '../../model/outcome.ts';
import type { ExecutionContext } from '../context.ts';
import type { ReplayScope } from '../replay-scope.ts';

/** How many milliseconds a branch may spend on something that is not recorded, in a replay that is to be stopped. */
const MAX_BRANCH_DELAY = 2000;

/**
 * Await it before a wait or effect that has no recorded result, and before the end of a replayed step. `keepsWaits` is for
 * a wait that had begun before, and for an end: neither shows that the run has left its other waits.
 */
export async function beforeNewWork(scope: ReplayScope, keepsWaits = false): Promise<void> {
  const { context } = scope.owner;
  const { replay, cancellation } = context;

  // Other branches get their recorded results first, so that new work finds the state as it was.
  if (replay.isUnderWay || scope.isReplaying) await replay.lastTurn();
  if (cancellation.pending) await stopReplay(scope, cancellation.pending);
  if (scope.hasPassedCleanup) await refusePassedCleanup(scope);
  if (!keepsWaits && !hasReachedWaits(context)) await dropPassedWaits(context);
}

/** Whether the code is at each of the waits that its run is stored with. */
export function hasReachedWaits({ recorder, waits }: ExecutionContext): boolean {
  if (recorder.row.waits.length === 0) return true;

  const held = new Set([...waits].map(({ id }) => id));
  return recorder.row.waits.every(({ id }) => held.has(id));
}

/** Other branches get a moment to come back to their waits. Those that are left belong to code that has changed. */
export async function dropPassedWaits(context: ExecutionContext): Promise<void> {
  const { recorder, replay, waits, cancellation } = context;
  if (await replay.settle(() => cancellation.isOver || hasReachedWaits(context))) return;

  const held = new Set([...waits].map(({ id }) => id));
  recorder.work(recorder.row.waits.flatMap(({ id }) => (held.has(id) ? [] : id)));
}

/** Stops a run that is replayed for that, once its other branches are back where they were. */
async function stopReplay(scope: ReplayScope, outcome: Outcome): Promise<never> {
  const { replay, cancellation } = scope.owner.context;
  const isThere = (each: ReplayScope | undefined = scope): boolean =>
    !each.hasUnreached && (!each.parent || isThere(each.parent));

  if (!(await replay.settle(() => cancellation.outcome !== undefined || isThere(), undefined, MAX_BRANCH_DELAY)))
    cancellation.trouble ??= 'Its cleanup may not have run, as its step no longer takes the way that it took before.';
  await replay.lastTurn();

  return cancellation.halt(outcome);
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
