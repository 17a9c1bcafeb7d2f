import { AsyncLocalStorage } from 'node:async_hooks';
import type { OutputEvent } from './events.ts';

/** Where the code that is running now sends its output. Inside a run, that is the run's current step. */
export interface Channel {
  emit(event: OutputEvent): void;
}

// A command may import another copy of this package than the one that runs it, so the copies share one storage.
const STORAGE = Symbol.for('cuecard.channel');
const shared = globalThis as { [STORAGE]?: AsyncLocalStorage<Channel | undefined> };
shared[STORAGE] ??= new AsyncLocalStorage<Channel | undefined>();
const storage = shared[STORAGE];

let outsideRuns: Channel | undefined;

/** Sets the channel for code that runs outside any run, as a plain script does. */
export function setDefaultChannel(channel: Channel): void {
  outsideRuns = channel;
}

export function currentChannel(): Channel | undefined {
  return storage.getStore() ?? outsideRuns;
}

/** Runs a function, and all that it starts, with the given channel. */
export function withChannel<Result>(channel: Channel, work: () => Result): Result {
  return storage.run(channel, work);
}

/** Runs a function apart from the current run, so that a timer which it starts does not keep that run in memory. */
export function withoutChannel<Result>(work: () => Result): Result {
  return storage.run(undefined, work);
}
