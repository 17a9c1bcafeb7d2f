// The documents that hold sync's state. They are stored as JSON, so keys never change. Times are Unix milliseconds.
import type { PackedRow } from '../values.ts';

export interface Platform {
  name: string;
  url: string;
  /** Null for this platform's own `sync.path`. */
  path: string | null;
  address: string | null;
  paused: boolean;
  /** The link's secrets, encrypted. Null where there is no link. */
  sealed: string | null;
  /** Whether it is the primary, which may send plans to this platform. */
  isPrimary: boolean;
  /** Whether it came from the primary's plan, so that only the primary can change or remove it. */
  isManaged: boolean;
  /** The encrypted secret of a join token that has not been used yet. */
  invitation: { sealed: string; expiresAt: number } | null;
  distribution: { at: number; error: string | null } | null;
  createdAt: number;
}

export type IfExists = 'update' | 'skip' | 'error';

/** What an operator can change about a sync. */
export interface Terms {
  targetTable: string;
  enabled: boolean;
  /** The source's columns that match records. Empty for the first configured one. */
  identifier: string[];
  /** The target's names, by the source's. */
  map: Record<string, string>;
  exclude: string[];
  filter: string[];
  ifExists: IfExists;
  transformer: string | null;
  /** Tables whose rows travel with the row that they point at. */
  related: string[];
  /** Sends only the records that are assigned to the target. */
  assigned: boolean;
}

export interface Sync extends Terms {
  id: string;
  source: string;
  table: string;
  target: string;
  /** Whether the existing rows are sent first, in an initial copy. */
  copy: boolean;
  isManaged: boolean;
  createdAt: number;
}

export interface Trouble {
  message: string;
  at: number;
  /** How many tries in a row have failed. */
  failures: number;
  retryAt: number;
}

/** How far one table of a sync has come, at the source. */
export interface Progress {
  sync: string;
  table: string;
  /** The key columns. They are pinned, so that a new unique column does not change them. */
  key: string[];
  /** The sync's `identifier` when the key was chosen. */
  asked: string[];
  /** A hash of all that decides what is sent. Null while nothing is captured. */
  shape: string | null;
  /** Why nothing is captured. */
  defect: string | null;
  /** A hash of the terms that select rows: the filter, assignment and the transformer. */
  selection: string;
  /** Pending work. `check` reconciles. `fill` reconciles but deletes nothing, as a migration may be under way. */
  needs: 'copy' | 'check' | 'fill' | null;
  cursor: PackedRow | null;
  copied: number;
  deliveredAt: number | null;
  /** Set while the target refuses the table. */
  trouble: Trouble | null;
}

/** The state of delivery to one platform. */
export interface Route {
  sequence: number;
  /** The last sequence number that the target has confirmed. */
  acknowledged: number;
  /** The end of the lease of the process that is delivering. */
  busyUntil: number;
  trouble: Trouble | null;
}

/** How a sync is doing, as its source sees it. */
export interface Health {
  backlog: number;
  /** For how many milliseconds the oldest change has waited. */
  lag: number;
  setAside: number;
  /** The rows so far, while the first copy is under way. */
  copied: number | null;
  lastDeliveryAt: number | null;
  lastError: string | null;
  asOf: number;
}

/** The kinds of document, each kept by a name. */
export interface DocumentKinds {
  format: number;
  /** Salts record ids, so that a target cannot guess an identifier that it never received. */
  salt: string;
  platform: Platform;
  sync: Sync;
  progress: Progress;
  route: Route;
  /** The last sequence number from a platform. */
  received: number;
  /** When the plan in force was issued. */
  plan: number;
  /** When a message was received, by sender and id, to refuse replays. */
  message: number;
  /** What another platform last said of a sync that it sends. */
  health: Health;
  /** A secret that is to be shown once in the browser. */
  reveal: { platform: string; title: string; sealed: string; expiresAt: number };
}
