import { steadyNow } from '../../../base/clock.ts';
import { startedActivity } from '../../../output/events.ts';
import type { Wait } from '../../model/record.ts';
import type { ReplayScope } from '../replay-scope.ts';
import { watcherOf } from './watcher.ts';

/** Shows a spinner at the client's front end until a wait has closed, with a countdown if it has an end. Others read the record's `waits`. */
export function showWait(
  scope: ReplayScope,
  wait: Wait,
  hint: string,
  closed: AbortSignal,
  stateOf: () => 'done' | 'failed' | undefined,
): void {
  const { client } = scope.owner.context;
  const watcher = watcherOf(scope.owner.context);
  const { frontEnd, verbosity } = client;
  if (!frontEnd || verbosity === 'quiet' || scope.isInItem) return;

  const start = steadyNow();
  const remaining = wait.until && !wait.expires ? Math.max(Date.parse(wait.until) - watcher.clock.now(), 0) : null;
  const spinner = { ...startedActivity(wait.id, 'spinner'), label: wait.label };

  frontEnd.emit({ ...spinner, hint, remaining });
  // How it has ended is noted just after it closes.
  closed.addEventListener('abort', () =>
    queueMicrotask(() => {
      const state = stateOf();
      frontEnd.emit({
        ...spinner,
        state: state ?? 'done',
        elapsed: steadyNow() - start,
        ...(!state && { isWithdrawn: true }),
      });
    }),
  );
}
