import { stateOf } from '../../base/process-identity.ts';
import type { WorkerRow } from './store.ts';

export const HEARTBEAT_INTERVAL = 3000;
/** How long a worker that the system cannot vouch for may stay silent. */
const LEASE = 12_000;

/** A `paused` worker has lost its runs to whoever wants them. It keeps its locks, because it may wake up at work. */
export type Liveness = 'alive' | 'paused' | 'dead';

/** A process on this machine that is merely busy stays alive, however long it misses its heartbeat. */
export function livenessOf(worker: WorkerRow | undefined): Liveness {
  if (!worker) return 'dead';

  const state = stateOf(worker);
  if (state === 'gone') return 'dead';
  if (state === 'running' || Date.now() - Date.parse(worker.heartbeatAt) < LEASE) return 'alive';

  return state === 'stopped' ? 'paused' : 'dead';
}
