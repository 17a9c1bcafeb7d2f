// The wire protocol. The other platform may run another version, so any change here needs a new PROTOCOL.
import type { Kind } from '../database/database.ts';
import type { Health, IfExists, Sync } from '../state/model.ts';
import type { PackedRow } from '../values.ts';

export const PROTOCOL = 1;
export const LARGEST_MESSAGE = 16 * 1024 * 1024;
export const MAX_CHANGES = 1000;
export const MAX_STREAMS = 400;
export const RECORD_LENGTH = 24;
/** Records are compared in ranges, by this many hexadecimal digits from the start of their hash. */
export const RANGE_LENGTH = 3;

/** One table of a sync, in the target's names. */
export interface Outline {
  sourceTable: string;
  table: string;
  /** Names the stream's ledger at the target. It changes whenever the record ids do. */
  ledger: string;
  key: string[];
  columns: { name: string; kind: Kind; scale: number | null }[];
  /** The columns that hold the identifier of a row in another table, in place of its id. */
  references: { column: string; table: string; identifier: string; isCircular: boolean }[];
  ifExists: IfExists;
  /** Whether a transformer may change the columns. */
  isTransformed: boolean;
}

/** With both `old` and `new`, the identifier has changed. */
export interface Change {
  /** The index of its outline. */
  stream: number;
  /** Its outbox id and time at the source. Without a version, the change holds the current row. */
  version?: [number, number] | undefined;
  via?: string[] | undefined;
  /** With `written`, it is a purge: delete the row only if the sync created it and has not written it since. */
  old?: { record: string; key?: PackedRow | undefined; written?: number } | undefined;
  new?: { record: string; hash: string; row: PackedRow } | undefined;
}

/** `held` means that the change's table was refused, so the source keeps the change. */
export type Outcome =
  'created' | 'adopted' | 'updated' | 'skipped' | 'deleted' | 'absent' | 'repeated' | 'held' | { problem: string };

/** `hash` is `changed` or `gone` where the row is not as the sync left it. */
export interface Listed {
  record: string;
  hash: string;
  isCreated: boolean;
  written: number;
}

export interface Comparison {
  errors: string[];
  warnings: string[];
}

/** The platforms and syncs that a primary has for one member. */
export interface Plan {
  issuedAt: number;
  platforms: { name: string; url: string; path: string; paused: boolean; secret: string | null }[];
  syncs: Sync[];
}

/** The request and the reply of each message type. */
export interface Exchanges {
  batch: [
    { sequence: number; acknowledged: number; streams: Outline[]; changes: Change[] },
    { outcomes: Outcome[]; refusals: (string | null)[] },
  ];
  /** `source` is set by a primary that asks for another platform. */
  compare: [{ streams: Outline[]; source: string }, Comparison];
  digest: [{ stream: Outline; after: string }, { ranges: [string, string, number][]; next: string | null }];
  list: [{ stream: Outline; ranges: string[]; after: string }, { listed: Listed[]; next: string | null }];
  outline: [{ sync: Sync }, { streams: Outline[] }];
  plan: [Plan, { health: Record<string, Health> }];
  join: [{ nonce: string }, object];
  ping: [object, object];
}

export type MessageType = keyof Exchanges;
export type Question<Type extends MessageType> = Exchanges[Type][0];
export type Reply<Type extends MessageType> = Exchanges[Type][1];

export type Message = {
  [Type in MessageType]: { protocol: number; type: Type; from: string; to: string } & Question<Type>;
}[MessageType];

/** Added to every reply: the message's id, and the index of the signature that verified (0 is the newest secret). */
export interface Receipt {
  id: string;
  signature: number;
}
