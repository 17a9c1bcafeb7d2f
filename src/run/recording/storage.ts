import type { RunFiles } from '../files.ts';
import type { Changes } from '../holding/changes.ts';
import type { RunStatus } from '../record.ts';
import type { RunRow, Store } from '../store.ts';
import type { Courier } from '../webhooks/courier.ts';
import type { Cipher } from './cipher.ts';

/** Where runs are written, and who is told. */
export interface Storage {
  store: Store;
  cipher: Cipher;
  files: RunFiles;
  changes: Changes;
  /** Milliseconds for which a waiting, failed or interrupted run can be continued. */
  expireAfter: number;
  /** Set where the config has webhooks. */
  courier?: Courier | undefined;
  /** About how many bytes of a run's output are stored. */
  maxOutput: number;
  /** Called after each commit. */
  onChange(row: Readonly<RunRow>): void;
  /** Called once another status is stored. `before` is undefined for a new run. */
  onStatus(row: Readonly<RunRow>, before: RunStatus | undefined): void;
}
