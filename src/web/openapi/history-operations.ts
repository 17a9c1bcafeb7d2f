import type { LogLine } from '../../history/log/line-cutter.ts';
import type {
  DaysResponse,
  DeletionResponse,
  LogLinesResponse,
  LogMatchesResponse,
  RunsResponse,
} from '../responses.ts';
import { json, type Operations, textAs } from './operation.ts';
import { ABOUT_RUN } from './run-operations.ts';
import { boolean, described, integer, list, nullable, object, oneOf, optional, ref, text } from './schema.ts';

const search = { ...text, maxLength: 200 };
const lineNumber = { ...integer, minimum: 1 };
const FILTERS = {
  status: ref('Status'),
  origin: ref('Origin'),
  command: text,
  user: text,
  since: described(text, 'A day, or a time in ISO 8601.'),
  until: described(text, 'A day, which is included, or a time in ISO 8601.'),
  timeZone: described({ ...text, default: 'UTC' }, 'The one in which days are meant.'),
  q: described(search, 'Text to find.'),
};

export const HISTORY_OPERATIONS: Operations = {
  'GET /api/runs': {
    id: 'listRuns',
    summary: 'Lists runs, newest first',
    query: {
      ...FILTERS,
      cursor: described(text, 'The `next` of the page before.'),
      limit: { ...integer, minimum: 1, maximum: 200, default: 50 },
    },
    gives: json(object<RunsResponse>({ runs: list(ref('Record')), next: nullable(text) })),
  },
  'GET /api/history/days': {
    id: 'countRunsByDay',
    summary: 'Counts runs and failures for each day',
    query: FILTERS,
    gives: json(
      object<DaysResponse>({ days: list(object({ day: text, runs: integer, failures: integer })), partial: boolean }),
    ),
  },
  'GET /api/history/export': {
    id: 'exportRuns',
    summary: 'Gives all runs that match, a line for each',
    query: { ...FILTERS, format: { ...oneOf('jsonl', 'csv'), default: 'jsonl' } },
    gives: { ...textAs('application/x-ndjson'), ...textAs('text/csv') },
  },
  'POST /api/history/delete': {
    id: 'deleteRuns',
    summary: 'Removes those of some runs that have ended, and that this user may delete',
    body: json(object({ ids: { ...list(text), maxItems: 200 } })),
    gives: json(object<DeletionResponse>({ deleted: list(text), skipped: list(text) })),
  },
  'GET /api/runs/:id/log': {
    id: 'getLog',
    summary: 'Gives all output',
    gives: textAs('text/plain'),
    others: ABOUT_RUN,
  },
  'GET /api/runs/:id/log/lines': {
    id: 'getLogLines',
    summary: 'Gives some lines of the output, by default the last',
    query: { from: lineNumber, limit: { ...lineNumber, maximum: 1000, default: 200 } },
    gives: json(
      object<LogLinesResponse>({
        lines: list(object<LogLine>({ spans: list(ref('Span')), continues: optional(boolean) })),
        from: integer,
        total: integer,
        status: ref('Status'),
      }),
    ),
    others: ABOUT_RUN,
  },
  'GET /api/runs/:id/log/matches': {
    id: 'searchLog',
    summary: 'Gives the numbers of up to 1,000 lines that hold a text',
    query: { 'q!': search, from: lineNumber },
    gives: json(object<LogMatchesResponse>({ matches: list(integer), next: nullable(integer) })),
    others: ABOUT_RUN,
  },
};
