// What makes a process a server or a worker.
import { CuecardError } from '../errors.ts';
import { withoutChannel } from '../output/channel.ts';
import type { Core } from './core.ts';

const DEFAULT_CONCURRENCY = 100;

export interface Workload {
  /** False leaves all commands to other processes. */
  work?: boolean | undefined;
  concurrency?: number | undefined;
}

/** It must come before the first request. */
export async function limitWork(core: Core, { work = true, concurrency }: Workload): Promise<number> {
  if (concurrency !== undefined && concurrency < 1)
    throw new CuecardError('input_invalid', '--concurrency must be 1 or more.');

  const limit = work ? (concurrency ?? core.config.runs?.concurrency ?? DEFAULT_CONCURRENCY) : 0;
  (await core.runs()).limitWork(limit);

  return limit;
}

/** From now on, this process begins queued and scheduled runs, and clears up after dead processes. */
export function supervise(core: Core, warn: (message: string) => void): Promise<void> {
  return withoutChannel(async () => {
    const runs = await core.runs();
    const scheduler = core.config.schedule?.length
      ? await (await import('./schedule/scheduler.ts')).Scheduler.open(core, runs, warn)
      : undefined;

    await runs.supervise(scheduler);
    if (runs.takesWork && core.modules.some(({ work }) => work))
      (await import('./modules/background.ts')).startBackground(core, warn);
  });
}
