// What the engine needs of a journal. All that passes through here is plain data.

import type { ProcessIdentity } from '../../base/process-identity.ts';
import type { Actor } from '../../command/actor.ts';
import type { OfferedFile } from '../../output/channel.ts';
import type { OutputEvent } from '../../output/events.ts';
import type { PromptDescription } from '../../prompt/description.ts';
import type { Accepted, ChosenFile, PromptRequest } from '../../prompt/request.ts';
import type { Outcome } from '../model/outcome.ts';
import type { Batch, OpenPrompt } from '../model/record.ts';
import type { FileRow, RunRow } from '../model/store.ts';
import type { SuppliedAnswer } from '../model/supplied-answers.ts';
import type { Respondent } from '../model/wait.ts';
import type { EffectiveEntry, Numbering, OperationKind } from './entries.ts';
import type { Journal, OrderedResult, RecordedOperation } from './journal.ts';
import type { PromptMask } from './mask-prompt.ts';
import type { Settled } from './operation-result.ts';
import type { RecordedBatch } from './recorded-batch.ts';
import type { RecordedRollback } from './recorded-rollback.ts';
import type { RecordedWaits } from './recorded-waits.ts';
import type { Patch } from './state/patcher.ts';
import type { StateTracker } from './state/tracker.ts';

/** Where a command stands: the one that was started, whose `path` is empty, or one that it called. */
export interface CommandSnapshot {
  path: string;
  step: string;
  /** Whether that step may run again without anybody asking for that. */
  idempotent: boolean;
  /** The object whose public fields are the state. */
  instance: object;
  isFlow: boolean;
  /** Where the run has moved to with `process.chdir()`. Empty if it has not. */
  folder: string | undefined;
}

/** The place of one prompt or effect in the journal, and what is recorded there. */
export interface OperationRef {
  kind: OperationKind;
  key: string;
  /** The step or `once()` that it lies in, and how many output events that has produced so far. */
  scope: Readonly<{ path: string; emitted: number }>;
  recorded: RecordedOperation | undefined;
  /** Whether the code came here before it had come to where the scope's record ends. */
  isInsideRecord: boolean;
  /** Set for a batch while it only replays its way back to the items that wait. */
  isReplaying?: boolean;
}

/** A move back to the prompt with that `key`, or without one to the start. `undone` are steps to undo, latest first. */
export interface Rewind {
  key: string | undefined;
  step: string;
  undone: string[];
}

/**
 * How a run leaves its process. A `queued` one goes on elsewhere. The code of an `unloaded` one stays behind in a process
 * that lives on, and tells if it was not only waiting, so the run need not be replayed before one of its waits ends.
 */
export type Leaving = 'waiting' | 'queued' | 'unloaded';

export interface Parent extends Pick<RunRow, 'id' | 'depth'> {
  rootCommand: string;
}

/** What stands in for the record of a run that is kept in memory. All executions of the run share it. */
export interface MemoryRun {
  readonly row: Readonly<RunRow>;
  stepOutputs(): Record<string, string>;
}

/** Writes what a run does: to its journal, in order to continue, and to its record, masked, for people to read. */
export interface Recorder {
  /** Undefined for a run that leaves no record. */
  readonly runId: string | undefined;
  /** Whether the run can be replayed: it has a record, or is kept in memory. */
  readonly keepsJournal: boolean;
  readonly memory?: MemoryRun;
  /** The run as it will be once all is committed. */
  readonly row: Readonly<
    Pick<
      RunRow,
      'status' | 'waits' | 'batches' | 'dueAt' | 'currentStep' | 'idempotent' | 'failures' | 'endsAs' | 'error'
    >
  >;
  /** What was stored before this execution began. */
  readonly journal: Pick<
    Journal,
    'start' | 'supplied' | 'pendingUndo' | 'positionOf' | 'takeOperations' | 'countPrompts' | 'shownAtRest'
  >;
  /** The journal up to now. It is empty unless the command can go back. */
  readonly history: readonly EffectiveEntry[];
  readonly effects: EffectRecorder;
  /** The parts that a run without a journal does without. `rollback` also needs a definition that asks for it. */
  readonly waits?: RecordedWaits;
  readonly rollback?: RecordedRollback | undefined;
  batch?(operation: OperationRef, heading: Pick<Batch, 'name' | 'label' | 'command'>): RecordedBatch;
  /** What its child runs inherit. */
  readonly asParent?: Parent | undefined;
  /** Why a retry could not reuse the current step's results. Undefined if it could. */
  readonly distrust: string | undefined;
  /** Calls back when a write fails, after which nothing more is stored. */
  onFailure(listener: (error: unknown) => void): void;
  output(event: OutputEvent): void;
  /** Masks the run's own secrets. */
  mask(text: string): string;
  /** Also masks other runs' secrets. It is for errors and for what programs print, and never for input. */
  maskCaptured(text: string): string;
  /** As `maskCaptured`, for a text that comes in pieces. */
  maskInPieces(): (piece: string, isLast: boolean) => string;
  conceal(value: unknown, options?: { retroactively: boolean }): void;
  /** A name as it goes into journal keys, which repeat it for all that happens inside the operation. */
  shorten(name: string): string;
  prompt(operation: OperationRef, prompt: AskedPrompt): PromptRecorder;
  saveDownload(name: string, read: OfferedFile['read']): Promise<FileRow | undefined>;
  /** Stores the start of a command, or restores the state that it had at the start of its current step. */
  enter(snapshot: CommandSnapshot, steps: string[]): Promise<void>;
  /** Notes the end of a step, with the state and the next step. */
  advance(snapshot: CommandSnapshot, finished: string): void;
  assertStorable(snapshot: CommandSnapshot): void;
  /** Gives the command the state that the pending undo methods start from. */
  beginUndo(instance: object): void;
  /** Notes that an undo method is done, and which steps are left. */
  advanceUndo(snapshot: CommandSnapshot, steps: string[]): void;
  /** Notes that the run's code goes on, and which of its waits have closed. It stays `waiting` while a prompt is open. */
  work(closed?: readonly string[]): void;
  /** Notes that the current step has failed, and is to be tried again after a delay. */
  postpone(delay: number, error: unknown, from: CommandSnapshot): void;
  /** Stores all that has been noted, together. */
  commit(): Promise<void>;
  /** Gives the recorder for a replay of the run in this process, after going back if that is asked for. */
  restart(unused: SuppliedAnswer[], back?: { rewind: Rewind; from: CommandSnapshot; by: Actor }): Promise<Recorder>;
  /** Removes the copies of uploads that were fetched to this machine. */
  dropFileCopies(): Promise<void>;
  release(unused: SuppliedAnswer[], how: Leaving): Promise<void>;
  /** Gives the outcome as it is stored. With `rollsBackHere`, this process keeps the run for an automatic rollback. */
  finish(outcome: Outcome, from: CommandSnapshot, rollsBackHere: boolean): Promise<Outcome>;
}

/** Records `once()`, `exec()`, `call()` and `download()`. */
export interface EffectRecorder {
  /** The same for every try at an effect, in whichever process, and shaped like a UUID. */
  idempotencyKeyOf(operation: Pick<OperationRef, 'key'>): string;
  /** Finds the changes that once() makes to a command's state. */
  trackerOf(instance: object): StateTracker | undefined;
  /** Also marks the run as running, unless a prompt is open. */
  begin(operation: OperationRef): Promise<void>;
  /** The start of a cleanup is always committed first, as a retry must know of it. `fingerprint` says what it runs. */
  beginCleanup(operation: OperationRef, fingerprint: string, mayRepeat: boolean): Promise<void>;
  noteProcessGroup(operation: OperationRef, group: ProcessIdentity): void;
  end(operation: OperationRef, settled: Settled, tracker?: StateTracker): Promise<void>;
  /** For a patch of changes beside a once(): whether the replayed code has yet to make some of them by itself. */
  isMissing(patch: Patch, instance: object): boolean;
  /** Makes recorded changes to the state, unless they have been made. False if they do not fit it as it is. */
  patch(patch: Patch, instance: object): boolean;
  /** Once its patch has been made, returns the recorded value or throws the recorded error. */
  replay(result: OrderedResult, instance: object): unknown;
  /** Notes that the code around an operation took another way than before, so that a retry asks its prompts again. */
  noteDivergence(operation: OperationRef): void;
  /** Notes why the step's results cannot be reused, so that only a fresh retry is possible. */
  distrust(reason: string): void;
}

export interface AskedPrompt extends Pick<PromptRequest, 'description' | 'identity' | 'timeLimit'> {
  numbering: Numbering;
}

/** Records one prompt. */
export interface PromptRecorder {
  /** The same as before a restart, if the run waited at this very prompt. */
  readonly id: string;
  /** For all about the prompt that leaves this process. */
  readonly mask: Pick<PromptMask, 'restore' | 'editedMasks' | 'texts' | 'choice' | 'review'>;
  /** The recorded answer, if it was given to the same question. Throws if the prompt is recorded as failed. */
  recordedAnswer(): { read: unknown } | undefined;
  /** Whether the recorded answer, read anew, was given to the same words: hints, and the labels of what was chosen. */
  wasGivenFor(answer: Accepted): boolean;
  /** Takes a new id if the run waited at this prompt in other words, so that an answer to those is refused. */
  renewIfChanged(description: PromptDescription): void;
  /** What was answered to the same question before the run went back past it. */
  earlierAnswer(): { read: unknown; isDefault: boolean } | undefined;
  concealPasswords(description: PromptDescription, answer: Accepted): void;
  /** Stores that the run waits at this prompt. */
  open(description: PromptDescription, navigation: Pick<OpenPrompt, 'back' | 'reset'>): Promise<void>;
  /** Stores an accepted answer. Without a permit to work on, the run is queued with it. */
  answer(description: PromptDescription, answer: Accepted, by: Respondent, hasPermit: boolean): Promise<void>;
  /** Stores that the prompt threw, so that a replay throws as well. */
  fail(description: PromptDescription, error: unknown): Promise<void>;
  findUpload(id: string): Promise<ChosenFile | undefined>;
}
