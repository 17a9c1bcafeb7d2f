// The response types that several files share, or that the OpenAPI document names. The others are inferred from
// their handlers. The build derives the document's schemas from both, with doc comments as descriptions.
import type { UserRun } from '../access/access.ts';
import type { ExposedCommand } from '../access/exposure.ts';
import type { Block, Inline, OutputEvent, Span } from '../output/events.ts';
import type { Choice, FieldDescription, FormReview } from '../prompt/description.ts';
import type { Item } from '../run/model/items.ts';
import type {
  Actor,
  AnswerRecord,
  Attempt,
  Batch,
  Json,
  OpenPrompt,
  Origin,
  RunEvent,
  RunRecord,
  RunStatus,
  Wait,
} from '../run/model/record.ts';
import type { ScheduleStatus } from '../schedule/status.ts';
import type { RunState } from './run-state.ts';

export interface SessionResponse {
  user: Actor;
  application: { name: string; version: string };
  pages: PageLink[];
  /** Whether there are schedules that this user may see. */
  schedules: boolean;
  /** Whether the server is there for one run of a command line, and ends with it. */
  temporary: boolean;
  /** Set for an installer: the address of the application that it installs. */
  onward?: string | undefined;
}

export interface SignInResponse {
  /** Set for an installer, whose only way in is its link. */
  installer?: boolean;
  password: boolean;
  token: boolean;
  oidc: { label: string | null } | null;
  /** Whether the host has a login of its own. */
  host: boolean;
}

/** Why a browser was sent back to the sign-in page, as `?sign-in=`. */
export type SignInProblem = 'expired' | 'failed' | 'refused';

/** A page that a module adds. */
export interface PageLink {
  module: string;
  name: string;
  title: string;
}

export interface PageResponse {
  title: string;
  output: OutputEvent[];
  actions: PageButton[];
  tabs: { label: string; query: Record<string, string>; current: boolean }[];
  items: {
    title: string;
    text: string;
    status: { label: string; tone: 'success' | 'info' | 'warning' | 'error' | null } | null;
    facts: { label: string; value: string }[];
    problem: string;
    actions: PageButton[];
  }[];
  /** Milliseconds until it should be fetched again. */
  refresh: number | null;
}

export type PageButton =
  | { label: string; command: string; input: Record<string, Json> }
  | { label: string; page: string; query: Record<string, string> };

export interface CommandsResponse {
  commands: ExposedCommand[];
  /** Those of `web.groups` that hold any of them. */
  groups?: { title: string; commands: string[] }[];
}

export interface RunsResponse {
  runs: RunRecord[];
  /** Pass it as `cursor` for the following page. */
  next: string | null;
}

export interface ListedRun
  extends Pick<
    RunRecord,
    | 'id'
    | 'command'
    | 'status'
    | 'origin'
    | 'createdBy'
    | 'steps'
    | 'currentStep'
    | 'startedAt'
    | 'finishedAt'
    | 'waits'
    | 'failedItems'
    | 'parentId'
    | 'rollback'
    | 'undoSteps'
  > {
  retries: number;
  /** The milliseconds for which it lay failed or interrupted, which are no part of its duration. */
  stoppedFor: number;
}

export interface SummariesResponse extends Pick<RunsResponse, 'next'> {
  runs: ListedRun[];
}

export interface PendingApproval extends Pick<RunRecord, 'command' | 'createdBy' | 'startedAt' | 'expiresAt'> {
  runId: string;
  promptId: string;
  label: string;
}

export interface MessageReceipt {
  /** `repeated` if the callback has had its message. The first one counts. `unchecked` is stored for a schema that has yet to see it. */
  status: 'stored' | 'unchecked' | 'repeated';
}

export interface ErrorResponse {
  error: {
    code: string;
    message: string;
    /** What is wrong with each input or field. */
    fields?: Record<string, string>;
    /** For an answer that came second: the name of whoever gave the first. */
    answeredBy?: string;
  };
}

/** The types that have a name in the OpenAPI document. All others are written out where they are used. */
export interface NamedSchemas {
  Status: RunStatus;
  Origin: Origin;
  User: Actor;
  Answer: AnswerRecord;
  Attempt: Attempt;
  /** A run, with its secrets masked. */
  Record: RunRecord;
  Run: UserRun;
  Summary: ListedRun;
  Event: RunEvent;
  /** What the event stream sends as `state`. */
  State: RunState;
  Wait: Wait;
  Batch: Batch;
  Item: Item;
  Choice: Choice;
  Field: FieldDescription;
  Prompt: OpenPrompt;
  Review: FormReview;
  Span: Span;
  Inline: Inline;
  Block: Block;
  Output: OutputEvent;
  Error: ErrorResponse;
  Session: SessionResponse;
  Command: ExposedCommand;
  Schedule: ScheduleStatus;
  Approval: PendingApproval;
  Page: PageResponse;
  PageButton: PageButton;
}
