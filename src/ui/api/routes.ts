import type { UserRun } from '../../access/access.ts';
import type { Json } from '../../run/model/record.ts';
import type {
  ApprovalsResponse,
  CommandsResponse,
  DaysResponse,
  DeletionResponse,
  EventsResponse,
  LogLinesResponse,
  LogMatchesResponse,
  OptionsResponse,
  PageResponse,
  ReviewResponse,
  RunsResponse,
  SchedulesResponse,
  SessionResponse,
  SignInResponse,
  UploadResponse,
} from '../../web/responses.ts';
import { type RunFilter, resolve } from '../addresses.ts';
import { get, post, send } from './request.ts';
import { sendFile, type Transfer } from './upload.ts';

const RUNS_PER_PAGE = 25;

/** The prompt that a request is about. In a form, it is about one field, and the values of all that show. */
export type PromptTarget = { promptId: string; field?: string; values?: Record<string, Json> };

function runUrl(id: string, rest = '', query = {}): string {
  return resolve(`api/runs/${encodeURIComponent(id)}${rest}`, query);
}

/** The days of a filter are those of the user's own calendar. */
function historyUrl(path: string, filter: RunFilter, rest = {}): string {
  return resolve(path, { ...filter, ...rest, timeZone: Intl.DateTimeFormat().resolvedOptions().timeZone });
}

/** The routes of the HTTP API that the app uses. Each rejects with an `ApiError` when it is refused. */
export const api = {
  session: (): Promise<SessionResponse> => get(resolve('api/session')),
  signInMethods: (): Promise<SignInResponse> => get(resolve('api/sign-in')),
  signIn: (proof: { token: string } | { name: string; password: string }): Promise<SessionResponse> =>
    post(resolve('api/session'), proof),
  providerAddress: (destination: string): string =>
    resolve('sign-in/oidc', { next: destination.slice(resolve('./').length) || undefined }),
  signOut: (): Promise<unknown> => send(resolve('api/session'), { method: 'DELETE' }),

  commands: (): Promise<CommandsResponse> => get(resolve('api/commands')),
  page: (module: string, name: string, query: Record<string, string>): Promise<PageResponse> =>
    get(resolve(`api/pages/${encodeURIComponent(module)}/${encodeURIComponent(name)}`, query)),
  runs: (filter: RunFilter): Promise<RunsResponse> => get(historyUrl('api/runs', filter, { limit: RUNS_PER_PAGE })),
  days: (filter: RunFilter): Promise<DaysResponse> => get(historyUrl('api/history/days', filter)),
  exportAddress: (filter: RunFilter, format: string): string => historyUrl('api/history/export', filter, { format }),
  deleteMany: (ids: string[]): Promise<DeletionResponse> => post(resolve('api/history/delete'), { ids }),
  schedules: (): Promise<SchedulesResponse> => get(resolve('api/schedules')),
  approvals: (): Promise<ApprovalsResponse> => get(resolve('api/approvals')),
  start: (command: string, input: Record<string, Json>, key: string): Promise<UserRun> =>
    post(resolve('api/runs'), { command, input }, { 'idempotency-key': key }),

  run: (id: string): Promise<UserRun> => get(runUrl(id)),
  answer: (id: string, promptId: string, value: Json): Promise<UserRun> =>
    post(runUrl(id, '/answers'), { promptId, value }),
  cancel: (id: string): Promise<UserRun> => post(runUrl(id, '/cancel')),
  retry: (id: string): Promise<UserRun> => post(runUrl(id, '/retry')),
  back: (id: string, promptId: string): Promise<UserRun> => post(runUrl(id, '/back', { promptId })),
  reset: (id: string, promptId: string): Promise<UserRun> => post(runUrl(id, '/reset', { promptId })),
  delete: (id: string): Promise<unknown> => send(runUrl(id), { method: 'DELETE' }),

  options: (id: string, target: PromptTarget, q: string, signal: AbortSignal): Promise<OptionsResponse> =>
    target.field === undefined
      ? get(runUrl(id, '/options', { promptId: target.promptId, q }), signal)
      : post(runUrl(id, '/options'), { ...target, q }, {}, signal),
  review: (id: string, promptId: string, values: Record<string, Json>): Promise<ReviewResponse> =>
    post(runUrl(id, '/review'), { promptId, values }),
  upload: (id: string, { promptId, field }: PromptTarget, transfer: Transfer): Promise<UploadResponse> =>
    sendFile(runUrl(id, '/uploads', { promptId, field, name: transfer.file.name }), transfer),
  browserPartAddress: (id: string, promptId: string, type: string): string =>
    runUrl(id, '/prompt.js', { promptId, type }),

  events: (id: string, after: number): Promise<EventsResponse> => get(runUrl(id, '/events', { after, tail: true })),
  eventStream: (id: string, after: number, signal: AbortSignal): Promise<Response> =>
    send(runUrl(id, '/events', { after, tail: true }), { headers: { accept: 'text/event-stream' }, signal }),
  logLines: (id: string, from: number | undefined, limit: number): Promise<LogLinesResponse> =>
    get(runUrl(id, '/log/lines', { from, limit })),
  logMatches: (id: string, q: string, from: number): Promise<LogMatchesResponse> =>
    get(runUrl(id, '/log/matches', { q, from })),
  logAddress: (id: string): string => runUrl(id, '/log'),
  fileAddress: (id: string, fileId: string): string => runUrl(id, `/files/${encodeURIComponent(fileId)}`),
};
