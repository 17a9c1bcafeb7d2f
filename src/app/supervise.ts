// What makes a process a server or a worker.

import { outsideRun } from '../base/context.ts';
import { CuecardError } from '../base/errors.ts';
import type { AppRuntime } from './runtime.ts';

const DEFAULT_CONCURRENCY = 100;

export interface Workload {
  /** False leaves all commands to other processes. */
  work?: boolean | undefined;
  concurrency?: number | undefined;
}

/** It must come before the first request. */
export async function limitWork(runtime: AppRuntime, { work = true, concurrency }: Workload): Promise<number> {
  if (concurrency !== undefined && concurrency < 1)
    throw new CuecardError('input_invalid', '--concurrency must be 1 or more.');

  const limit = work ? (concurrency ?? runtime.config.runs?.concurrency ?? DEFAULT_CONCURRENCY) : 0;
  (await runtime.runs()).limitWork(limit);

  return limit;
}

/** From now on, this process begins queued and scheduled runs, and clears up after dead processes. */
export function supervise(runtime: AppRuntime, warn: (message: string) => void): Promise<void> {
  return outsideRun(async () => {
    const runs = await runtime.runs();
    const scheduler = runtime.config.schedule?.length
      ? await (await import('../schedule/scheduler.ts')).Scheduler.open(runtime, runs, warn)
      : undefined;

    await runs.supervise(scheduler);
    if (runs.takesWork && runtime.modules.some(({ work }) => work))
      (await import('./modules/background.ts')).startBackground(runtime, warn);
  });
}
