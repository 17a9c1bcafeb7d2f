import type { RunHost } from '../engine/host.ts';
import type { Storage } from '../journal/storage.ts';
import type { Recovery } from './recovery.ts';
import type { Worker } from './worker.ts';

/** The parts with which this process holds runs. */
export interface Holding {
  host: RunHost;
  storage: Storage;
  holder: Worker;
  recovery: Recovery;
}
