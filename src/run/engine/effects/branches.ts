import { steadyNow } from '../../../base/clock.ts';
import { formatDuration } from '../../../base/duration.ts';
import { messageOf } from '../../../base/errors.ts';
import { CommandExit } from '../../../command/exits.ts';
import { textEvent } from '../../../output/events.ts';
import { captured } from '../../model/masking/captured.ts';
import type { ReplayScope } from '../replay-scope.ts';

/**
 * How many milliseconds a step that has thrown waits for its other branches. If its own code threw, rather than one of
 * its tasks or effects, it may have given up on them, as in a race against a timer.
 */
const MAX_WAIT = { afterWork: 600_000, afterOwnError: 5000 };
const NOTICE_AFTER = 2000;

/** `Promise.all` rejects at the first failure. The other tasks and effects get to end, so that each has its own outcome. */
export async function awaitOtherBranches(scope: ReplayScope, error: unknown): Promise<void> {
  const { owner, unawaited } = scope;
  const { cancellation, waits, host } = owner.context;
  const exit = host.mapError(error);
  if (exit instanceof CommandExit && exit.exitCode === 0) return;

  const limit = MAX_WAIT[unawaited.hasJustFailed ? 'afterWork' : 'afterOwnError'];
  const start = steadyNow();
  const reported = new Set([error]);
  let isAnnounced = false;

  unawaited.isFailing = true;
  // `Promise.all` drops all errors but the first.
  unawaited.onFailure = (other) => {
    if (cancellation.outcome || reported.has(other)) return;

    reported.add(other);
    owner.show(captured(textEvent('stderr', `Work beside it has failed too: ${messageOf(other)}\n`, 'error')));
  };

  // A run that is stopped ends after its grace time, in which the others do their cleanups.
  while (unawaited.hasJoinedWork && !cancellation.isOver && steadyNow() - start < limit) {
    // Nobody is asked anything more for a step that has failed. Its child runs are work, and get to end.
    const withdrawn = waits.withdraw({ reason: 'failed', error }, scope, ({ kind }) => kind !== 'children');
    if (withdrawn.length > 0) scope.recorder.work(withdrawn);
    await new Promise((resolve) => setTimeout(resolve, 10));
    if (isAnnounced || cancellation.outcome || steadyNow() - start < NOTICE_AFTER) continue;

    const notice = `${messageOf(error)}\nWaiting up to ${formatDuration(limit)} for the work beside it to end.\n`;
    owner.show(captured(textEvent('stderr', notice, 'warning')));
    isAnnounced = true;
  }
}
