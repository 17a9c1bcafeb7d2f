import type { ExposedCommand } from '../../access/exposure.ts';
import type { InputSpec, OptionSpec } from '../../command/spec.ts';
import type {
  ApprovalsResponse,
  ErrorResponse,
  PageLink,
  PageResponse,
  SchedulesResponse,
  SessionResponse,
} from '../responses.ts';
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
