import { readResult } from '../../journal/operation-result.ts';
import type { OperationRef } from '../../journal/recorder.ts';
import { beforeNewWork } from '../effects/new-work.ts';
import type { ReplayScope } from '../replay-scope.ts';
import { Demand } from './demand.ts';

/** Gives the recorded value of a wait in its turn, or else that of `open`, once the replay has come as far as it can. */
export async function replayOrOpen(
  scope: ReplayScope,
  operation: OperationRef,
  open: () => Promise<unknown>,
): Promise<unknown> {
  const { replay, cancellation } = scope.owner.context;
  const { recorded } = operation;

  await cancellation.throwIfStopped();
  if (scope.unit.unawaited.hasPrompt) await scope.unit.unawaited.refusePrompt(scope.owner.title);

  if (recorded?.result) {
    await replay.turnOf(recorded.result.order);
    await cancellation.throwIfStopped();
    return readResult(recorded.result);
  }

  await beforeNewWork(scope, recorded !== undefined);
  // The winner of a race that this one has lost may still be on its way to further recorded work.
  if (!recorded) scope.endReplay();

  return open();
}

/** The promise that the code gets for a sleep or a callback's message. */
export function trackWait<Value>(scope: ReplayScope, wait: (demand: Demand) => Promise<Value>): Promise<Value> {
  const demand = new Demand(scope.owner.context.waits);

  return demand.watch(scope.track(wait(demand).finally(() => demand.noteEnd())));
}
