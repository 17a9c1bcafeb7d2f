// A constructor cannot await. When it injects a service whose async factory has not finished, `inject()` throws
// ServiceNotReady, and the resolver runs the constructor again once that service is ready.
import type { Instance } from './instance-cache.ts';

export class ServiceNotReady extends Error {
  readonly instance: Instance;
  readonly ready: Promise<void> | undefined;

  constructor(instance: Instance) {
    super(`${instance.name} is not ready yet. Do not catch this: the code is run again when it is.`);
    this.instance = instance;
    this.ready = instance.pending;
  }
}

/** The path through the wait graph from one service to another, both included. Undefined if there is none. */
export function waitingPath(from: Instance, to: Instance): Instance[] | undefined {
  if (from === to) return [to];

  for (const next of from.waitsFor) {
    const rest = waitingPath(next, to);
    if (rest) return [from, ...rest];
  }

  return undefined;
}
