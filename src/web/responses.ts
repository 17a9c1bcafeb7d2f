import type { ExposedCommand } from '../access/exposure.ts';
import type { LogLine } from '../history/log/line-cutter.ts';
import type { OutputEvent } from '../output/events.ts';
import type { Choice, FormReview } from '../prompt/description.ts';
import type { Actor, Json, RunEvent, RunRecord, RunStatus } from '../run/model/record.ts';
import type { ScheduleStatus } from '../schedule/status.ts';

/** `GET /api/session`, and `POST /api/session` with `{ name, password }` or `{ token }`. */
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

/** `GET /api/sign-in`: the ways to sign in that are set up. */
export interface SignInResponse {
  /** Set for an installer, whose only way in is its link. */
  installer?: boolean;
  password: boolean;
  token: boolean;
  oidc: { label: string | null } | null;
  /** Whether the host has a login of its own. */
  host: boolean;
}

/** `GET /api/schedules` */
export interface SchedulesResponse {
  schedules: ScheduleStatus[];
}

/** `GET /api/health` */
export interface HealthResponse {
  status: 'ok';
}

/** Why a browser was sent back to the sign-in page, as `?sign-in=`. */
export type SignInProblem = 'expired' | 'failed' | 'refused';

/** A page that a module adds. */
export interface PageLink {
  module: string;
  name: string;
  title: string;
}

/** `GET /api/pages/:module/:name` */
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

/** `GET /api/commands` */
export interface CommandsResponse {
  commands: ExposedCommand[];
  /** Those of `web.groups` that hold any of them. */
  groups?: { title: string; commands: string[] }[];
}

/** `GET /api/runs`. Pass `next` as `cursor` for the following page. */
export interface RunsResponse {
  runs: RunRecord[];
  next: string | null;
}

/** `GET /api/history/days`, oldest first. `partial` tells that there were too many runs, and the oldest are left out. */
export interface DaysResponse {
  days: { day: string; runs: number; failures: number }[];
  partial: boolean;
}

/** `POST /api/history/delete` with `{ ids }`. A run is skipped if it is not there, has not ended or is not theirs to delete. */
export interface DeletionResponse {
  deleted: string[];
  skipped: string[];
}

/** `GET /api/runs/:id/log/lines`. `from` is the number of the first of them, and `status` tells whether more may come. */
export interface LogLinesResponse {
  lines: LogLine[];
  from: number;
  total: number;
  status: RunStatus;
}

/** `GET /api/runs/:id/log/matches`: numbers of lines. Pass `next` as `from` for more. */
export interface LogMatchesResponse {
  matches: number[];
  next: number | null;
}

/** `GET /api/approvals`: those that this user may decide. `more` tells that the list is cut off. */
export interface ApprovalsResponse {
  approvals: (Pick<RunRecord, 'command' | 'createdBy' | 'startedAt' | 'expiresAt'> & {
    runId: string;
    promptId: string;
    label: string;
  })[];
  more: boolean;
}

/** `GET /api/runs/:id/events`. Pass `next` as `after`; `more` tells that further events are ready now. */
export interface EventsResponse {
  events: RunEvent[];
  next: number;
  more: boolean;
}

/** Any refusal. `fields` says what is wrong with each argument or option, by name. */
export interface ErrorResponse {
  error: { code: string; message: string; fields?: Record<string, string> };
}

/** `GET /api/runs/:id/options?promptId=&q=&field=`, or `POST` with `{ promptId, q, field, values }` for a form. */
export interface OptionsResponse {
  options: Choice[];
}

/** `POST /api/runs/:id/review` with `{ promptId, values }` */
export type ReviewResponse = FormReview;

/** `POST /api/runs/:id/uploads?promptId=&name=&field=`, with the file's bytes as the body. `id` is the answer. */
export interface UploadResponse {
  id: string;
  name: string;
  size: number;
}
