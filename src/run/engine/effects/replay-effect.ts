import { steadyNow } from '../../../base/clock.ts';
import type { OrderedResult, RecordedOperation } from '../../journal/journal.ts';
import type { OperationRef } from '../../journal/recorder.ts';
import type { Patch } from '../../journal/state/patcher.ts';
import type { ReplayScope } from '../replay-scope.ts';
import { distrustStep } from './new-work.ts';

/** In milliseconds. */
const PATIENCE = { least: 500, most: 5000 };
const MISFITS = {
  retry:
    'A once() that this step reuses changed a part of the state which has another value now, so its change may be wrong. ' +
    'Return the value from once(), and change the state outside it.',
  replay:
    'The state is not as it was when a once() of this step changed it. ' +
    'Read lists, files and the clock inside once() or in an earlier step.',
};

/** Makes an effect's recorded changes to the state, each in its turn, and gives its recorded result. */
export async function replayEffect(scope: ReplayScope, operation: OperationRef): Promise<unknown> {
  const { context, instance } = scope.owner;
  const { patches, result } = operation.recorded as RecordedOperation & { result: OrderedResult };

  for (const patch of [...patches, result.patch]) {
    await context.replay.turnOf(patch.order);
    await context.cancellation.throwIfStopped();
    // It may build on a patch that is waiting for its turn.
    patch.isStrict ||= context.replay.isBlocked && !patch.aside;
    if (patch.aside) await awaitOwnChanges(scope, patch);
    if (!context.recorder.effects.patch(patch, instance)) await patchLater(scope, operation, patch);
  }
  await context.replay.turnOf(result.order);

  scope.owner.restoreFolder(result.folder);
  return context.recorder.effects.replay(result, instance);
}

/**
 * Gives the step's own code about as long as it took before to make these changes again. If it does not, they came from
 * something that served the once(), and are made from the journal. On a retry, the code may as well have taken another way.
 */
async function awaitOwnChanges(scope: ReplayScope, patch: Patch): Promise<void> {
  const { context, instance } = scope.owner;
  const { recorder, replay, cancellation } = context;
  const isMissing = (): boolean => recorder.effects.isMissing(patch, instance);
  const patience = replay.hasWaitedInVain ? 0 : Math.min(2 * (patch.aside?.after ?? 0) + PATIENCE.least, PATIENCE.most);

  for (const deadline = steadyNow() + patience; isMissing() && steadyNow() < deadline; ) {
    await new Promise((resolve) => setTimeout(resolve, 2));
    replay.noteProgress();
  }
  await cancellation.throwIfStopped();
  if (!isMissing()) return;

  replay.hasWaitedInVain = true;
  if (patch.isStrict) await distrustStep(scope, MISFITS.retry);
}

/** The patch may build on what another branch has yet to do, such as work that a retry runs again. */
async function patchLater(scope: ReplayScope, { key }: OperationRef, patch: Patch): Promise<void> {
  const { context, instance } = scope.owner;
  const { recorder, replay, effectsUnderWay, cancellation } = context;
  const isDone = (): boolean => cancellation.outcome !== undefined || recorder.effects.patch(patch, instance);

  // With fewer branches than before, the code reaches its effects in another order than they ended in.
  for (const earlier of patch.isStrict ? scope.unreachedPatches : []) {
    if (earlier.order > patch.order || !recorder.effects.patch(earlier, instance)) break;
  }

  const hasFitted = await replay.waitForOthers(key, isDone, effectsUnderWay);
  await cancellation.throwIfStopped();
  if (!hasFitted) await distrustStep(scope, MISFITS[patch.isStrict ? 'retry' : 'replay']);
}
