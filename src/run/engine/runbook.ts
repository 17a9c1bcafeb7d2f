import type { Runbook } from '../../command/runbook.ts';
import { runEach } from './batches/each.ts';
import type { ReplayScope } from './replay-scope.ts';
import { startOnceIn } from './start-run.ts';
import { createCallback } from './waits/callback.ts';
import { trackWait } from './waits/replay-wait.ts';
import { sleepIn } from './waits/sleep.ts';

/** What `sleep()`, `callback()`, `each()`, `startRun()` and `currentRun()` do in a scope. */
export function runbookFor(scope: ReplayScope): Runbook {
  const { runId: id, waits } = scope.owner.context.recorder;

  return {
    currentRun: () => ({ id, url: id && waits && `${waits.appUrl}/runs/${id}` }),
    sleep: (request) => trackWait(scope, (demand) => sleepIn(scope, request, demand)),
    callback: (request) => scope.track(createCallback(scope, request)),
    each: (request) => scope.track(runEach(scope, request)),
    start: (request) => scope.track(startOnceIn(scope, request)),
  };
}
