import { defer } from '../../base/deferred.ts';
import type { CommandIO } from '../../command/io.ts';
import type { Parent } from './parent.ts';

export interface StopRequest {
  /** Resolves at the first signal, or when the parent says so. */
  requested: Promise<void>;
  /** Call it when the shutdown begins. From then on a signal does not wait. */
  untrap(): void;
}

export function listenForStop(io: Pick<CommandIO, 'trap' | 'signal'>, parent?: Parent): StopRequest {
  const stop = defer();
  const untrap = io.trap(['SIGINT', 'SIGTERM', 'SIGHUP'], () => stop.resolve());

  io.signal.addEventListener('abort', () => stop.resolve());
  void parent?.stopRequested.then(stop.resolve);

  // Ctrl-C reaches a child both directly and through its parent, so only the parent can tell a second signal.
  return { requested: stop.promise, untrap: parent ? () => {} : untrap };
}
