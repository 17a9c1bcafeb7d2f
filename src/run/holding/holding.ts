import type { RunHost } from '../host.ts';
import type { Storage } from '../recording/storage.ts';
import type { Holder } from './holder.ts';
import type { Recovery } from './recovery.ts';

/** The parts with which this process holds runs. */
export interface Holding {
  host: RunHost;
  storage: Storage;
  holder: Holder;
  recovery: Recovery;
}
