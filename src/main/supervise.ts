import type { AppRuntime } from '../app/runtime.ts';
import { warn as warnOnStderr } from '../app/warn.ts';
import { outsideRun } from '../base/context.ts';
import { millisecondsOf } from '../base/duration.ts';
import { enforceRetention } from '../history/retention.ts';

/** Makes this process a worker: it starts queued and scheduled runs, and recovers the runs of dead processes. */
export function supervise(runtime: AppRuntime, warn: (message: string) => void): Promise<void> {
  return outsideRun(async () => {
    const runs = await runtime.runs();
    const scheduler = runtime.config.schedule?.length
      ? await (await import('../schedule/scheduler.ts')).Scheduler.open(runtime, runs, warn)
      : undefined;
    const retention = millisecondsOf(runtime.config.runs?.retention);

    await runs.supervise(scheduler);
    if (retention) runtime.onClose(enforceRetention(runs, retention, warnOnStderr));
    if (runs.takesWork && runtime.modules.some(({ work }) => work))
      (await import('../app/modules/background.ts')).startBackground(runtime, warn);
  });
}
