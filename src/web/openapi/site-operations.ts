import type { InputSpec, OptionSpec } from '../../command/spec.ts';
import type {
  ApprovalsResponse,
  CommandsResponse,
  ErrorResponse,
  ExposedCommand,
  HealthResponse,
  PageLink,
  PageResponse,
  SchedulesResponse,
  SessionResponse,
  SignInResponse,
} from '../responses.ts';
import { json, type Operations, textAs } from './operation.ts';
import {
  anything,
  boolean,
  byName,
  described,
  list,
  nullable,
  number,
  object,
  oneOf,
  optional,
  type Properties,
  ref,
  text,
  time,
} from './schema.ts';

const input: Properties<InputSpec> = {
  name: text,
  description: text,
  type: oneOf('string', 'integer', 'number', 'bigint', 'boolean'),
  required: boolean,
  list: boolean,
  default: optional(anything),
  choices: optional(list({ type: ['string', 'number'] })),
  env: optional(text),
  secret: boolean,
  complete: optional(oneOf('file', 'directory', 'custom')),
};

export const SITE_SCHEMAS = {
  Error: object<ErrorResponse>({
    error: object<ErrorResponse['error']>({
      code: text,
      message: text,
      fields: optional(described(byName(text), 'What is wrong with each input or field.')),
    }),
  }),
  Session: object<SessionResponse>({
    user: ref('User'),
    application: object({ name: text, version: text }),
    pages: list(object<PageLink>({ module: text, name: text, title: text })),
    schedules: boolean,
    temporary: boolean,
    onward: optional(text),
  }),
  Command: object<ExposedCommand>({
    name: text,
    description: text,
    help: text,
    arguments: list(object<InputSpec>(input)),
    options: list(
      object<OptionSpec>({
        ...input,
        aliases: list(text),
        mode: oneOf('switch', 'count', 'value', 'optional'),
        global: boolean,
        conflicts: list(text),
        implies: byName(anything),
      }),
    ),
    flow: boolean,
    hidden: boolean,
    roles: list(text),
  }),
  Schedule: object<SchedulesResponse['schedules'][number]>({
    name: text,
    command: text,
    cron: text,
    timeZone: text,
    nextAt: nullable(time),
    lastRuns: list(object({ id: text, status: ref('Status'), startedAt: time, finishedAt: nullable(time) })),
    skipped: described(
      nullable(object({ at: time, reason: oneOf('overlap', 'missed', 'refused'), message: nullable(text) })),
      'The last tick that started no run.',
    ),
  }),
  Approval: object<ApprovalsResponse['approvals'][number]>({
    runId: text,
    promptId: text,
    label: text,
    command: text,
    createdBy: ref('User'),
    startedAt: time,
    expiresAt: nullable(time),
  }),
  Page: object<PageResponse>({
    title: text,
    output: list(ref('Output')),
    actions: list(ref('PageButton')),
    tabs: list(object({ label: text, query: byName(text), current: boolean })),
    items: list(
      object<PageResponse['items'][number]>({
        title: text,
        text,
        status: nullable(object({ label: text, tone: nullable(oneOf('success', 'info', 'warning', 'error')) })),
        facts: list(object({ label: text, value: text })),
        problem: text,
        actions: list(ref('PageButton')),
      }),
    ),
    refresh: nullable(number),
  }),
  PageButton: {
    oneOf: [
      object({ label: text, command: text, input: byName(anything) }),
      object({ label: text, page: text, query: byName(text) }),
    ],
  },
};

export const SITE_OPERATIONS: Operations = {
  'GET /api/commands': {
    id: 'listCommands',
    summary: 'Lists the commands that this user may start',
    gives: json(
      object<CommandsResponse>({
        commands: list(ref('Command')),
        groups: optional(list(object({ title: text, commands: list(text) }))),
      }),
    ),
  },
  'GET /api/approvals': {
    id: 'listApprovals',
    summary: 'Lists up to 200 approvals that this user may decide',
    gives: json(object<ApprovalsResponse>({ approvals: list(ref('Approval')), more: boolean })),
  },
  'GET /api/health': {
    id: 'getHealth',
    summary: 'Tells whether the server can take work',
    isPublic: true,
    gives: json(object<HealthResponse>({ status: oneOf('ok') })),
    others: { 503: 'It is stopping, or its database fails.' },
  },
  'GET /api/schedules': {
    id: 'listSchedules',
    summary: 'Lists the schedules, with their next and last runs, to administrators',
    gives: json(object<SchedulesResponse>({ schedules: list(ref('Schedule')) })),
  },
  'GET /api/metrics': {
    id: 'getMetrics',
    summary: 'Gives Prometheus metrics to administrators',
    gives: textAs('text/plain'),
  },
  'GET /api/openapi.json': { id: 'getOpenApi', summary: 'Gives this document', gives: json({ type: 'object' }) },
};

export const SIGN_IN_OPERATIONS: Operations = {
  'GET /api/sign-in': {
    id: 'listSignInMethods',
    summary: 'Tells the ways to sign in',
    isPublic: true,
    gives: json(
      object<SignInResponse>({
        password: boolean,
        token: boolean,
        oidc: nullable(object({ label: nullable(text) })),
        host: boolean,
        installer: optional(boolean),
      }),
    ),
  },
  'GET /api/session': { id: 'getSession', summary: 'Tells who is signed in', gives: json(ref('Session')) },
  'POST /api/session': {
    id: 'signIn',
    summary: "Signs in, and sets the session's cookie",
    isPublic: true,
    body: json({ oneOf: [object({ name: text, password: text }), object({ token: text })] }),
    gives: json(ref('Session')),
    others: { 401: 'They are not correct.', 429: 'There were too many wrong tries.' },
  },
  'DELETE /api/session': { id: 'signOut', summary: 'Signs out', status: 204 },
  'GET /sign-in': {
    id: 'redeemLink',
    summary: 'Signs in with a one-time link',
    isPublic: true,
    query: { 'code!': text },
    status: 303,
  },
};

export const OIDC_OPERATIONS: Operations = {
  'GET /sign-in/oidc': {
    id: 'beginOidc',
    summary: 'Leads to the identity provider',
    isPublic: true,
    query: { next: described(text, 'The page to return to.') },
    status: 303,
  },
  'GET /sign-in/callback': {
    id: 'finishOidc',
    summary: "Takes the identity provider's reply",
    isPublic: true,
    query: { code: text, state: text },
    status: 303,
  },
};
