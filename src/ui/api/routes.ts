import type { Json } from '../../run/record.ts';
import type {
  ApprovalsResponse,
  CommandsResponse,
  EventsResponse,
  OptionsResponse,
  PageResponse,
  ReviewResponse,
  RunResponse,
  RunsResponse,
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
  runs: (filter: RunFilter): Promise<RunsResponse> => get(resolve('api/runs', { ...filter, limit: RUNS_PER_PAGE })),
  approvals: (): Promise<ApprovalsResponse> => get(resolve('api/approvals')),
  start: (command: string, input: Record<string, Json>, key: string): Promise<RunResponse> =>
    post(resolve('api/runs'), { command, input }, { 'idempotency-key': key }),

  run: (id: string): Promise<RunResponse> => get(runUrl(id)),
  answer: (id: string, promptId: string, value: Json): Promise<RunResponse> =>
    post(runUrl(id, '/answers'), { promptId, value }),
  cancel: (id: string): Promise<RunResponse> => post(runUrl(id, '/cancel')),
  retry: (id: string): Promise<RunResponse> => post(runUrl(id, '/retry')),
  back: (id: string, promptId: string): Promise<RunResponse> => post(runUrl(id, '/back', { promptId })),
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

  events: (id: string, after: number): Promise<EventsResponse> => get(runUrl(id, '/events', { after })),
  eventStream: (id: string, after: number, signal: AbortSignal): Promise<Response> =>
    send(runUrl(id, '/events', { after }), { headers: { accept: 'text/event-stream' }, signal }),
  logAddress: (id: string): string => runUrl(id, '/log'),
  fileAddress: (id: string, fileId: string): string => runUrl(id, `/files/${encodeURIComponent(fileId)}`),
};
