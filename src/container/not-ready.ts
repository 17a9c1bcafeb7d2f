// A constructor cannot wait. One that needs an unfinished service is abandoned, and run again when that is ready.
import type { Instance } from './instance-cache.ts';

/** Thrown out of a constructor or a factory that has to be run again. */
export class ServiceNotReady extends Error {
  readonly instance: Instance;
  readonly ready: Promise<void> | undefined;

  constructor(instance: Instance) {
    super(`${instance.name} is not ready yet. Do not catch this: the code is run again when it is.`);
    this.instance = instance;
    this.ready = instance.pending;
  }
}

/** The services through which one unfinished service waits for another, both included. Undefined if it does not. */
export function waitingPath(from: Instance, to: Instance): Instance[] | undefined {
  if (from === to) return [to];

  for (const next of from.waitsFor) {
    const rest = waitingPath(next, to);
    if (rest) return [from, ...rest];
  }

  return undefined;
}
