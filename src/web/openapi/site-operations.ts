import type { ApprovalsResponse, CommandsResponse, HealthResponse, SchedulesResponse } from '../responses.ts';
import { json, type Operations, textAs } from './operation.ts';
import { boolean, list, object, oneOf, optional, ref, text } from './schema.ts';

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
