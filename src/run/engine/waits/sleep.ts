import { formatTime, isoTime } from '../../../base/clock.ts';
import { formatDuration } from '../../../base/duration.ts';
import { randomId } from '../../../base/ids.ts';
import type { SleepRequest } from '../../../command/runbook.ts';
import type { Wait } from '../../model/record.ts';
import type { ReplayScope } from '../replay-scope.ts';
import type { Demand } from './demand.ts';
import { replayOrOpen } from './replay-wait.ts';
import { showWait } from './show-wait.ts';
import { assertMayWait, watcherOf } from './watcher.ts';

/** The end of a sleep is fixed when it first begins, so neither a replay nor a retry puts it off. */
export async function sleepIn(
  scope: ReplayScope,
  { name, label, skippable, endFrom }: SleepRequest,
  demand: Demand,
): Promise<void> {
  assertMayWait(scope, 'sleep()');

  const { recorder } = scope.owner.context;
  const watcher = watcherOf(scope.owner.context);
  const operation = scope.nextOperation('sleep', name);

  await replayOrOpen(scope, operation, () => {
    const now = watcher.clock.now();
    const recorded = operation.recorded?.wait;
    const { id, until } = recorded ?? { id: randomId(12), until: isoTime(endFrom(now)) };
    const wait: Wait = { id, kind: 'timer', name, label, until, ...(skippable && { skippable }) };
    const end = Date.parse(until ?? '');
    let hasEnded = false;

    if (!recorded && !scope.isInItem)
      recorder.waits?.say(`${label}: waiting ${formatDuration(Math.max(end - now, 0))}, until ${formatTime(until)}.`);

    return watcher.wait({
      wait,
      scope,
      operation,
      demand,
      onOpen: (closed) => showWait(scope, wait, '', closed, () => (hasEnded ? 'done' : undefined)),
      ending(isDue) {
        const at = Math.min(recorder.waits?.messagesFor(id)[0]?.at ?? Infinity, isDue ? end : Infinity);
        const onStore = (): void => {
          hasEnded = true;
        };

        return at === Infinity ? undefined : { title: 'The sleep', value: undefined, at, onStore };
      },
    });
  });
}
