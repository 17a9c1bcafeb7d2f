// What platforms say to each other. The other end may run another version, so a change here needs a new PROTOCOL.
import type { Kind } from '../database/database.ts';
import type { Health, IfExists, Sync } from '../state/model.ts';
import type { PackedRow } from '../values.ts';

export const PROTOCOL = 1;
export const LARGEST_MESSAGE = 16 * 1024 * 1024;
export const MOST_CHANGES = 1000;
export const MOST_STREAMS = 400;
export const RECORD_LENGTH = 24;
/** Records are compared in ranges, by this many hexadecimal digits from the start of their hash. */
export const RANGE_LENGTH = 3;

/** One table of a sync, in the target's names. */
export interface Outline {
  sourceTable: string;
  table: string;
  /** Differs whenever the hashes of its records do. */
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
  /** Its number and time at the source. One without them has the row as it is now. */
  version?: [number, number] | undefined;
  via?: string[] | undefined;
  /** With `written`, it is deleted only if the sync created it and has not written it since. */
  old?: { record: string; key?: PackedRow | undefined; written?: number } | undefined;
  new?: { record: string; hash: string; row: PackedRow } | undefined;
}

/** A `held` change is one of a table that is refused. */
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

/** Each type of message, with what it holds and what its reply does. */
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

/** What every reply has besides: the id that it answers, and the index of the newest signature that was right. */
export interface Receipt {
  id: string;
  signature: number;
}
