import type { Json } from '../../base/json.ts';
import type { Actor } from '../../command/actor.ts';
import type { OutputEvent } from '../../output/events.ts';
import type { PromptDescription, PromptKind } from '../../prompt/description.ts';

export const RUN_STATUSES = [
  'queued',
  'running',
  'waiting',
  'completed',
  'failed',
  'cancelled',
  'interrupted',
] as const;

/** Where a run stands. */
export type RunStatus = (typeof RUN_STATUSES)[number];

/** What stands in for a secret. It is always as long, so it says nothing about the secret. */
export const MASK = '********';

export const ORIGINS = ['terminal', 'web', 'mcp', 'schedule'] as const;

/** Where a run was started, or an answer given. */
export type Origin = (typeof ORIGINS)[number];

export type { Actor, Json };

/** The prompt that a run waits at. Its `id` survives a restart. */
export type OpenPrompt = PromptDescription & {
  id: string;
  /** Set where the run has a prompt to go back to. `refusal` says why it cannot. */
  back?: { refusal: string | null };
  /** Set where the run can start over. */
  reset?: boolean;
};

/** Something that a run waits for. Its `id` survives a restart. */
export interface Wait {
  /** That of a prompt is the prompt's, that of a child the child run's, and that of a paused batch the batch's. */
  id: string;
  /** `timer` is a `sleep()`, `children` one child run, and `batch` an `each()` that is paused. */
  kind: 'prompt' | 'timer' | 'callback' | 'children' | 'batch';
  name: string;
  label: string;
  /** When a sleep ends, or when a prompt or a callback has been waited for long enough. */
  until: string | null;
  /** Set where the run expires at `until`, rather than goes on. */
  expires?: boolean;
  /** Set for a sleep that not only administrators may skip. */
  skippable?: boolean;
}

/** One call of `each()`. */
export interface Batch {
  id: string;
  name: string;
  label: string;
  step: string;
  /** The command of its child runs, if it has those. */
  command: string | null;
  /** `stopped` has not got through its items. `replaced` was undone, or dropped by a fresh retry. */
  state: 'running' | 'paused' | 'finished' | 'stopped' | 'replaced';
  /** Null until an iterable has ended. */
  total: number | null;
  done: number;
  failed: number;
  /** Items a second, and milliseconds left. Null until there is a sound estimate, and when it does not run. */
  rate: number | null;
  remaining: number | null;
}

/** `available` waits for a person to ask for it. While it is `running`, the run is queued, running or waiting. */
export type RollbackState = 'available' | 'running' | 'done' | 'failed';

/** A form leaves one of these for each of its fields. */
export interface AnswerRecord {
  promptId: string;
  step: string;
  name: string;
  kind: PromptKind;
  label: string;
  value: Json;
  /** What repeats the answer, where that is not `value`. */
  given?: Json;
  /** For an approval: the roles that were asked to decide it. */
  roles?: string[];
  /** The answer in words: labels for choices. */
  summary: string;
  by: Actor;
  origin: Origin;
  /** `prompt`: given when asked. `supplied`: given ahead, as with `--answer`. `default`: taken under `-n`. */
  source: 'prompt' | 'supplied' | 'default';
  at: string;
}

export interface RunError {
  code: string;
  message: string;
}

/** A time that a run failed or was interrupted, and the retry that followed. */
export interface Attempt {
  /** Counts from 1. A record keeps 50 attempts, so the numbers may have gaps. */
  number: number;
  step: string | null;
  status: 'failed' | 'interrupted';
  error: RunError;
  failedAt: string;
  /** Null unless it has been retried. */
  retriedAt: string | null;
  /** Null for an automatic retry too. */
  retriedBy: Actor | null;
  /** Whether the retry reused nothing of the step. */
  fresh: boolean;
  /** The milliseconds that passed until the run was retried or cancelled. Durations leave them out. */
  stoppedFor: number;
}

/** All that is known about a run, with its secrets masked. Times are ISO 8601, in UTC. */
export interface RunRecord {
  id: string;
  command: string;
  description: string;
  status: RunStatus;
  origin: Origin;
  createdBy: Actor;
  input: Record<string, Json>;
  /**
   * What repeats the input: only what its starter gave, before any schema. A value that holds a secret is masked whole.
   * Null for a run from a version that did not keep it.
   */
  givenInput?: Record<string, Json> | null;
  /** A command that is not a flow has the one step `handle`. */
  steps: string[];
  /** Null once the run has completed. */
  currentStep: string | null;
  /** The last 16 KB of plain output of each step that has started. */
  stepOutputs: Record<string, string>;
  /** When each step that has started did so, and when it finished. */
  stepTimes: Record<string, { startedAt: string; finishedAt: string | null }>;
  /** The command's public fields. */
  context: Record<string, Json>;
  answers: AnswerRecord[];
  /** The first of `prompts`. */
  prompt: OpenPrompt | null;
  /** Every open prompt, in the order in which they opened. */
  prompts: OpenPrompt[];
  /** Every open wait, the prompts too. */
  waits: Wait[];
  /** Its calls of `each()`, oldest first: the latest 100, and any with failed items. */
  batches: Batch[];
  /** How many items of its batches have failed. A completed run may have some. */
  failedItems: number;
  /** The run that started it, with `each()` or `startRun()`. */
  parentId: string | null;
  rollback: RollbackState | null;
  /** The undo methods of its rollback, in their order. Those that have started are in `stepTimes` and `stepOutputs`. */
  undoSteps: string[];
  /** Why its rollback has failed. `error` stays that of the run itself. */
  rollbackError: RunError | null;
  result: Json;
  exitCode: number | null;
  error: RunError | null;
  /** Also set for an interrupted run. */
  failedAtStep: string | null;
  cancelledAtStep: string | null;
  /** Null unless a person or a token cancelled the run. */
  cancelledBy: Actor | null;
  /** Its failures, oldest first. */
  attempts: Attempt[];
  startedAt: string;
  finishedAt: string | null;
  /** Until when a waiting run can be answered, or one that has ended retried or rolled back. Null where none applies. */
  expiresAt: string | null;
  /** The time from which a queued run may go on. It lies ahead while a failed step waits for its next attempt. */
  dueAt: string | null;
  /** The number of the last event that this record reflects. */
  lastEvent: number;
}

type AddedFields =
  | 'attempts'
  | 'cancelledBy'
  | 'prompts'
  | 'waits'
  | 'batches'
  | 'failedItems'
  | 'parentId'
  | 'rollback'
  | 'undoSteps'
  | 'rollbackError';

/** All that is known about a run, with its secrets masked. Every record from Cuecard has the optional fields too. */
export interface PublicRecord extends Omit<RunRecord, AddedFields>, Partial<Pick<RunRecord, AddedFields>> {}

/** Something that happened in a run. */
export type RunEventBody =
  | { type: 'output'; step: string; output: OutputEvent }
  | { type: 'step'; step: string; phase: 'started' | 'finished' }
  | { type: 'prompt'; step: string; promptId: string; name: string; label: string }
  | { type: 'answer'; step: string; answer: AnswerRecord }
  /** The run has gone back to `step`, and the answers to these prompts no longer count. With `repeatsStep`, nor does its output. */
  | { type: 'back'; step: string; promptIds: string[]; repeatsStep?: boolean; by: Actor }
  /** `attempt` is the failure that is retried with this change. */
  | { type: 'status'; status: RunStatus; attempt?: Attempt };

/** A run's events are numbered from 1, without gaps. */
export type RunEvent = RunEventBody & { number: number; at: string };

/** Whether a run has stopped for good, or until someone retries it. */
export function hasEnded(status: RunStatus): boolean {
  return status !== 'queued' && status !== 'running' && status !== 'waiting';
}

/** Whether a run is stored as doing nothing, so that it would be replayed unasked if its process died. */
export function isWaitingOrQueued(status: RunStatus): boolean {
  return status === 'waiting' || status === 'queued';
}

/** Whether a run that ended in this way keeps its journal, so that it can be retried. */
export function isRetryable(status: RunStatus): status is Attempt['status'] {
  return status === 'failed' || status === 'interrupted';
}

/** A landmark is an event that is still sent to a reader who skips earlier output, such as an answer or a download. */
export function isLandmark(event: RunEvent): boolean {
  return event.type !== 'output' || ['download', 'title', 'clear'].includes(event.output.kind);
}

/** The answers among a run's events that it has not gone back past. */
export function effectiveAnswers(events: readonly RunEvent[]): AnswerRecord[] {
  const takenBack = new Set(events.flatMap((event) => (event.type === 'back' ? event.promptIds : [])));

  return events.flatMap((event) =>
    event.type === 'answer' && !takenBack.has(event.answer.promptId) ? event.answer : [],
  );
}

/** Whether somebody has cancelled a run or stopped its rollback, and the end still waits for work under way. */
export function isStopping({
  status,
  rollback,
  rollbackError,
  cancelledBy,
}: Pick<RunRecord, 'status' | 'rollback' | 'rollbackError' | 'cancelledBy'>): boolean {
  return status === 'running' && (rollback === 'running' ? rollbackError : cancelledBy) !== null;
}

/** What the error of a cancelled run says besides that it was cancelled, as when its cleanup has failed. */
export function troubleIn(error: RunError | null): string | undefined {
  return error?.code === 'cancelled' ? /^Cancelled\. (.+)/s.exec(error.message)?.[1] : undefined;
}
