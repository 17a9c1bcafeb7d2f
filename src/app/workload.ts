import { refuseInput } from '../base/errors.ts';
import type { AppRuntime } from './runtime.ts';

const DEFAULT_CONCURRENCY = 100;

export interface Workload {
  /** False leaves all commands to other processes. */
  work?: boolean | undefined;
  concurrency?: number | undefined;
}

export function checkConcurrency(concurrency: number | undefined): void {
  if (concurrency !== undefined && concurrency < 1) refuseInput('--concurrency must be 1 or more.');
}

/** Sets how many runs this process works on at once, and returns that limit. Call it before the first request. */
export async function limitWork(runtime: AppRuntime, { work = true, concurrency }: Workload): Promise<number> {
  checkConcurrency(concurrency);

  const limit = work ? (concurrency ?? runtime.config.runs?.concurrency ?? DEFAULT_CONCURRENCY) : 0;
  (await runtime.runs()).limitWork(limit);

  return limit;
}
