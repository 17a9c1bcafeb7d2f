import { hasLivedSince, stateOf } from '../../base/process-identity.ts';
import type { WorkerRow } from './store.ts';

export const HEARTBEAT_INTERVAL = 3000;
/** How long a worker may miss its heartbeat, where the operating system cannot tell whether it is running. */
const LEASE = 12_000;

/** Others may claim the runs of a `paused` worker. It keeps its locks, as it may wake up in the middle of a step. */
export type Liveness = 'alive' | 'paused' | 'dead';

/** A process on this machine that is merely busy stays alive, however long it misses its heartbeat. */
export function livenessOf(worker: WorkerRow | undefined): Liveness {
  if (!worker) return 'dead';

  const state = stateOf(worker);
  if (state === 'gone') return 'dead';

  const lastSeen = Date.parse(worker.heartbeatAt);
  if (state === 'running' || Date.now() - lastSeen < LEASE || hasLivedSince(worker, lastSeen)) return 'alive';

  return state === 'stopped' ? 'paused' : 'dead';
}
