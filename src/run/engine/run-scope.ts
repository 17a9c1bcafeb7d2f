import { awaitOtherBranches } from './effects/branches.ts';
import { beforeNewWork } from './effects/new-work.ts';
import type { ReplayScope } from './replay-scope.ts';

/** Runs a step, an undo method or an item of a batch, and all the work that its code has left behind. Then it closes the scope. */
export async function runScope(scope: ReplayScope, work: () => unknown): Promise<unknown> {
  const { unawaited, owner } = scope;
  const { cancellation } = owner.context;
  let hasFailed = true;

  try {
    const returned = await scope.run(work);

    if (unawaited.hasWork) await unawaited.finishWork();
    if (unawaited.hasPrompt) await unawaited.refusePrompt(owner.title);
    if (scope.isReplaying || cancellation.pending) await beforeNewWork(scope, true);

    hasFailed = typeof returned === 'number' && returned !== 0 && !scope.isInItem;
    return returned;
  } catch (error) {
    if (unawaited.hasWork) await awaitOtherBranches(scope, error);
    throw error;
  } finally {
    cancellation.onLateWork?.();
    scope.close(hasFailed);
  }
}
