// The async context through which `text()`, `table()` and the rest find the run that their caller belongs to.
import { AsyncLocalStorage } from 'node:async_hooks';

// A command may import another copy of this package than the one that runs it, so the copies share one storage.
const STORAGE = Symbol.for('cuecard.channel');
const shared = globalThis as { [STORAGE]?: AsyncLocalStorage<object | undefined> };
shared[STORAGE] ??= new AsyncLocalStorage<object | undefined>();

/** Holds the current `Channel`. `output/channel.ts` gives it that type. */
export const runContext = shared[STORAGE];

/** Runs a function apart from the current run, so that a timer which it starts does not keep that run in memory. */
export function outsideRun<Result>(work: () => Result): Result {
  return runContext.run(undefined, work);
}
