import type { Json } from '../../run/model/record.ts';
import { type RunFilter, resolve } from '../addresses.ts';
import { call, urlOf } from './client.ts';
import { send } from './request.ts';
import { sendFile, type Transfer } from './upload.ts';

const RUNS_PER_PAGE = 25;

/** The prompt that a request is about. In a form, it is about one field, and the values of all that show. */
export type PromptTarget = { promptId: string; field?: string; values?: Record<string, Json> };

/** The days of a filter are those of the user's own calendar. */
function zoned(filter: RunFilter): RunFilter & { timeZone: string } {
  return { ...filter, timeZone: Intl.DateTimeFormat().resolvedOptions().timeZone };
}

/** The routes of the HTTP API that the app uses. Each rejects with an `ApiError` when it is refused. */
export const api = {
  session: () => call('GET /api/session'),
  signInMethods: () => call('GET /api/sign-in'),
  signIn: (body: { token: string } | { name: string; password: string }) => call('POST /api/session', { body }),
  providerAddress: (destination: string) =>
    urlOf('GET /sign-in/oidc', { query: { next: destination.slice(resolve('./').length) || undefined } }),
  signOut: () => call('DELETE /api/session'),

  commands: () => call('GET /api/commands'),
  page: (module: string, name: string, query: Record<string, string>) =>
    call(`GET /api/pages/${encodeURIComponent(module)}/${encodeURIComponent(name)}`, { query }),
  runs: (filter: RunFilter) => call('GET /api/runs', { query: { ...zoned(filter), limit: RUNS_PER_PAGE } }),
  days: (filter: RunFilter) => call('GET /api/history/days', { query: zoned(filter) }),
  exportAddress: (filter: RunFilter, format: 'jsonl' | 'csv') =>
    urlOf('GET /api/history/export', { query: { ...zoned(filter), format } }),
  deleteMany: (ids: string[]) => call('POST /api/history/delete', { body: { ids } }),
  schedules: () => call('GET /api/schedules'),
  approvals: () => call('GET /api/approvals'),
  start: (command: string, input: Record<string, Json>, key: string) =>
    call('POST /api/runs', { body: { command, input }, headers: { 'Idempotency-Key': key } }),

  run: (id: string) => call('GET /api/runs/:id', { id }),
  answer: (id: string, promptId: string, value: Json) =>
    call('POST /api/runs/:id/answers', { id, body: { promptId, value } }),
  cancel: (id: string) => call('POST /api/runs/:id/cancel', { id }),
  retry: (id: string) => call('POST /api/runs/:id/retry', { id }),
  back: (id: string, promptId: string) => call('POST /api/runs/:id/back', { id, query: { promptId } }),
  reset: (id: string, promptId: string) => call('POST /api/runs/:id/reset', { id, query: { promptId } }),
  delete: (id: string) => call('DELETE /api/runs/:id', { id }),

  options: (id: string, target: PromptTarget, q: string, signal: AbortSignal) =>
    target.field === undefined
      ? call('GET /api/runs/:id/options', { id, query: { promptId: target.promptId, q }, signal })
      : call('POST /api/runs/:id/options', { id, body: { ...target, q }, signal }),
  review: (id: string, promptId: string, values: Record<string, Json>) =>
    call('POST /api/runs/:id/review', { id, body: { promptId, values } }),
  upload: (id: string, { promptId, field }: PromptTarget, transfer: Transfer) =>
    sendFile(
      urlOf('POST /api/runs/:id/uploads', { id, query: { promptId, field, name: transfer.file.name } }),
      transfer,
    ),
  browserPartAddress: (id: string, promptId: string, type: string) =>
    urlOf('GET /api/runs/:id/prompt.js', { id, query: { promptId, type } }),

  events: (id: string, after: number) => call('GET /api/runs/:id/events', { id, query: { after, tail: true } }),
  eventStream: (id: string, after: number, signal: AbortSignal) =>
    send(urlOf('GET /api/runs/:id/events', { id, query: { after, tail: true } }), {
      headers: { accept: 'text/event-stream' },
      signal,
    }),
  logLines: (id: string, from: number | undefined, limit: number) =>
    call('GET /api/runs/:id/log/lines', { id, query: { from, limit } }),
  logMatches: (id: string, q: string, from: number) =>
    call('GET /api/runs/:id/log/matches', { id, query: { q, from } }),
  logAddress: (id: string) => urlOf('GET /api/runs/:id/log', { id }),
  fileAddress: (id: string, file: string) => urlOf('GET /api/runs/:id/files/:file', { id, file }),
};
