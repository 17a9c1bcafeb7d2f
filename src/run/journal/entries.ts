// The entries of a journal. Their keys are a stored format.

import type { ProcessIdentity } from '../../base/process-identity.ts';

export type OperationKind =
  'prompt' | 'once' | 'exec' | 'call' | 'download' | 'cleanup' | 'start' | 'sleep' | 'callback' | 'wait' | 'each';

/** The operations that change something outside the run. A `start` is a `startRun()`. */
export const WORK: readonly OperationKind[] = ['once', 'exec', 'call', 'start', 'each'];
/** The operations that only wait. A `callback` makes an address, and a `wait` awaits its message. */
export const WAITS: readonly OperationKind[] = ['prompt', 'sleep', 'wait'];
/** The path under which a rollback's undo methods run. */
export const ROLLBACK = '/rollback';

/** How a prompt or effect ended. `encoded` holds its value or error, and the changes that it made to the state. */
export interface OperationResult {
  encoded: string;
  failed?: boolean | undefined;
  /** Where the run had moved to, if it called `process.chdir()` meanwhile. */
  folder?: string | undefined;
  /** A digest of what a prompt showed besides its label. Missing in format 1. */
  wording?: string | undefined;
}

/** A whole state, or else the edits to the one before. */
export type StoredState = { state: string; edits?: undefined } | { state?: undefined; edits: string };

/** Edits to the state, and what a replay needs in order to make them. */
export interface StoredChanges {
  encoded: string;
  /** How many values the edits write. Missing for none, and for an `aside`. */
  size?: number | undefined;
  /** Whole fields, as they were before the edits. */
  pinned?: string | undefined;
  /** Set where the step's own code had changed an edited field that is not pinned. */
  isGuarded?: boolean | undefined;
  /**
   * Set for edits in the step's own async context, so many milliseconds into a once(). They may be another branch's, which a
   * replay makes again, or a stream's that serves the once(). With `isMixed`, they may also be those of the once() itself.
   */
  aside?: { after: number; isMixed: boolean } | undefined;
}

/** Which once() has changed the state, and when. */
export interface ChangeOrigin {
  key: string;
  /** The keys of those that it lies in. Their replay makes its changes too. */
  outer?: string[] | undefined;
  /** Set where any of these others may have made the changes instead. */
  sharedWith?: string[] | undefined;
  /** The earliest effect whose result was stored, and not yet handed to the code that awaits it. */
  before?: string | undefined;
}

/** Which of the run's prompts of its name a prompt is, and the same for each field of a form. */
export interface Numbering {
  occurrence: number;
  fields?: [key: string, occurrence: number][];
}

/** How a run was started. `baseUrl` is the one that was given in place of the config's. */
export interface Start {
  /** Missing in format 1. */
  format?: number;
  input: string;
  directory: string;
  baseUrl?: string | undefined;
}

/** The finished steps that only a fresh retry repeats after a rollback, and the state that it starts from. */
export interface FreshStart {
  steps: string[];
  state: string;
}

export interface WaitIdentity {
  id: string;
  until: string | null;
}

/** `salt` goes into the digests of its keys, and `round` counts its retries. */
export interface BatchIdentity {
  id: string;
  salt: string;
  round: number;
}

/** What has been sent to the wait `id`: a callback's message, or the wish to skip a sleep. */
export interface Message {
  id: string;
  at: number;
  encoded: string;
  /** Set where the callback's schema was not at hand, and has yet to see it. */
  isUnchecked?: boolean | undefined;
}

/** With none of the optional fields, it takes back an earlier failure. `unkept` says why a result was not stored. */
export interface ItemResult {
  number: number;
  item: string;
  encoded?: string | undefined;
  failure?: string | undefined;
  unkept?: string | undefined;
}

export interface PromptIdentity extends Numbering {
  id: string;
  name: string;
}

/**
 * What a run needs in order to continue is a list of these, in encrypted pages.
 * `frame` is the path of a command invocation, and `section` that of a replay scope.
 */
export type JournalEntry =
  | ({ type: 'start' } & Start)
  | { type: 'supplied'; answers: string }
  | { type: 'secret'; value: string }
  /** A command is at the start of `step`, with this state, having finished the step before. */
  | ({
      type: 'position';
      frame: string;
      step: string;
      finished?: string | undefined;
      folder?: string | undefined;
    } & StoredState)
  /** `shown` counts the output events of the scope up to here. `fingerprint` says what a prompt asked. */
  | {
      type: 'begun';
      section: string;
      key: string;
      fingerprint?: string | undefined;
      shown: number;
      prompt?: PromptIdentity;
      /** Set for a cleanup in an idempotent step. */
      mayRepeat?: boolean | undefined;
      wait?: WaitIdentity | undefined;
      batch?: BatchIdentity | undefined;
    }
  | ({ type: 'message' } & Message)
  /** What came of an item of the batch with that `key`. An item that returns nothing leaves no entry. */
  | ({ type: 'item'; key: string; batch: string } & ItemResult)
  /** The item with that path is tried again, or has succeeded, so that its own entries are no longer needed. */
  | { type: 'itemRetry' | 'itemDone'; key: string }
  /** A person has asked for the failed items of a batch to run again. */
  | { type: 'redo'; key: string }
  /** The run has left its process while none of its items was working. */
  | { type: 'idle' }
  /** How much output a scope had shown when its code went quiet, between two operations. */
  | { type: 'shown'; section: string; count: number }
  /** The state of a flow that can roll back, when it stopped. */
  | { type: 'stopped'; state: string; folder?: string | undefined }
  /** A retry after a rollback has entered its first step. */
  | { type: 'reentered' }
  /** A rollback has ended. The `steps` are to be done again, with idempotency keys of the round `id`, and not the `skipped` among them. */
  | { type: 'rolledBack'; steps: string[]; skipped: string[]; id: string; afresh?: FreshStart | undefined }
  /** An attempt at the item with that path has failed, and is followed by another. */
  | { type: 'itemFailed'; key: string; round: number }
  /** When a batch with a slow rate may start its next item. */
  | { type: 'paced'; batch: string; until: number }
  | { type: 'group'; key: string; group: ProcessIdentity }
  /** Changes that a once() has made to the state before its end, when other code got its turn. */
  | ({ type: 'changed' } & ChangeOrigin & StoredChanges)
  /** `isDefault` marks an answer that left its prompt's default as it was. */
  | ({ type: 'ended'; isDefault?: boolean | undefined } & ChangeOrigin & OperationResult & StoredChanges)
  /** A replay has found that the step's results cannot be reused. */
  | { type: 'untrusted'; reason: string }
  /** A person has said that they can. */
  | { type: 'trusted' }
  /** The scope's code took another way than before. */
  | { type: 'diverged'; section: string }
  /** The run goes back to a prompt. The `undone` steps lose their effects. It is applied by `applyRewinds`. */
  | { type: 'back'; key: string; undone: string[] }
  /** The run starts over. It is applied in the same way. */
  | { type: 'reset' }
  /** Answers that the run has gone back past, to fill their prompts in with. */
  | { type: 'earlier'; answers: [key: string, answer: EarlierAnswer][] }
  | ({ type: 'undo' } & PendingUndo)
  /** Effects from here on get new idempotency keys, even where they have the journal key of an earlier one. */
  | { type: 'round'; id: string }
  /** A fresh retry keeps nothing of the step that it starts from. With `isQueued`, leftover programs have yet to be ended.
   * `waitsAgain` is for a step that a callback's timeout has ended, whatever it did about that. */
  | {
      type: 'retry';
      fresh: boolean;
      isQueued?: boolean;
      asksAgain?: boolean;
      isOfRollback?: boolean;
      waitsAgain?: boolean;
    };

/** The entries that are left once each Back and Reset has been applied. */
export type EffectiveEntry = Exclude<JournalEntry, { type: 'back' | 'reset' }>;

export interface EarlierAnswer extends OperationResult {
  isDefault?: boolean | undefined;
  fingerprint: string | undefined;
}

/** The steps whose undo methods have yet to run, in order, and the state for the first. */
export interface PendingUndo {
  steps: string[];
  state: string;
  folder?: string | undefined;
}

/** The kind of operation that a key stands for. */
export function kindOf(key: string): OperationKind {
  return /\/(\w+):"(?:[^"\\]|\\.)*"#\d+$/.exec(key)?.[1] as OperationKind;
}

/** Whether a key lies inside a step, a once() or a call. */
export function liesIn(key: string, outer: string): boolean {
  return key.startsWith(outer) && key[outer.length] === '/';
}

/** The keys of the operations that a key may lie in, outermost first. */
export function outerKeysOf(key: string): string[] {
  return [...key.matchAll(/#\d+(?=\/)/g)].map(({ index, 0: count }) => key.slice(0, index + count.length));
}

/** The path of the item of a batch that a key is, or lies in. */
export function itemPathOf(key: string): string | undefined {
  return key.includes('/item:"') ? /^.*\/item:"[\w-]{22}"#1(?=\/|$)/s.exec(key)?.[0] : undefined;
}

/** The step of the run's own command that a key lies in. */
export function stepOf(key: string): string {
  return JSON.parse(/^\/("(?:[^"\\]|\\.)*")/.exec(key)?.[1] ?? '""');
}
