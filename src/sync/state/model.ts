// What sync keeps besides records. Times are milliseconds since 1970.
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
  /** Whether it may distribute to this one. */
  isPrimary: boolean;
  /** Whether it came from the primary, which also removes it. */
  isManaged: boolean;
  /** A token that has not been used: its secret, encrypted. */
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
  /** Whether the rows that are there at the start are copied. */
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
  /** The columns that match its records. They stay when the table gains another candidate. */
  key: string[];
  /** The sync's `identifier` when the key was chosen. */
  asked: string[];
  /** A hash of all that decides what is sent. Null while nothing is captured. */
  shape: string | null;
  /** Why nothing is captured. */
  defect: string | null;
  /** A hash of the terms that choose its rows. */
  selection: string;
  /** `check` is a reconciliation. `fill` is one that deletes nothing, as the table may be half-way through a migration. */
  needs: 'copy' | 'check' | 'fill' | null;
  cursor: PackedRow | null;
  copied: number;
  deliveredAt: number | null;
  /** Set while the target refuses the table. */
  trouble: Trouble | null;
}

/** The way to one platform. */
export interface Route {
  sequence: number;
  /** The last number that the target has confirmed. */
  acknowledged: number;
  /** Until then, a process is delivering. */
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
  /** Goes into the hashes that stand for records, so that a target cannot guess at an identifier that it never got. */
  salt: string;
  platform: Platform;
  sync: Sync;
  progress: Progress;
  route: Route;
  /** The last sequence number from a platform. */
  received: number;
  /** When the plan in force was issued. */
  plan: number;
  /** When a message came that must not be taken again. */
  message: number;
  /** What another platform last said of a sync that it sends. */
  health: Health;
  /** A secret that is to be shown once in the browser. */
  reveal: { platform: string; title: string; sealed: string; expiresAt: number };
}
