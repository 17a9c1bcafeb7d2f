// Lists, counts, exports and deletes many runs at once.
import type { Access } from '../../access/access.ts';
import { isRunId } from '../../base/ids.ts';
import { inPages } from '../../base/pages.ts';
import { listOf, quote } from '../../base/wording.ts';
import { Calendar } from '../../history/days.ts';
import { EXPORT_FORMATS, EXPORTED_AT_ONCE } from '../../history/export.ts';
import { readFilter } from '../../history/filter.ts';
import { deleteIfEnded } from '../../history/prune.ts';
import { countRetries, stoppedTime } from '../../run/model/attempts.ts';
import { withoutRoles } from '../../run/model/people.ts';
import type { RunFilter, RunRow } from '../../run/model/store.ts';
import { count, optional, type Param, ref, refine, STRING, text, type ValuesOf } from '../params.ts';
import { refuseRequest } from '../request.ts';
import type { ListedRun, RunsResponse, SummariesResponse } from '../responses.ts';
import { route } from '../route.ts';
import { currentAccess } from '../sign-in/current-user.ts';
import type { RequestContext, Site } from '../site.ts';
import { countDays } from './count-days.ts';

type Format = keyof typeof EXPORT_FORMATS;

const FORMATS = Object.keys(EXPORT_FORMATS) as Format[];
const MAX_DELETED = 200;

/** `readFilter` validates these together, as it does for the terminal's commands. */
const filters = {
  status: optional(ref('Status')),
  origin: optional(ref('Origin')),
  command: text(),
  user: text(),
  parent: text({ description: 'The id of the run that has started them, or `none`.' }),
  since: text({ description: 'A day, or a time in ISO 8601.' }),
  until: text({ description: 'A day, which is included, or a time in ISO 8601.' }),
  timeZone: text({ default: 'UTC', description: 'The one in which days are meant.' }),
  q: text({ maxLength: 200, description: 'Text to find.' }),
};

const cursor = refine(text({ description: 'The `next` of the page before.' }), (id) =>
  id && !isRunId(id) ? refuseRequest('"cursor" must be the "next" of an earlier page.') : id,
);

const listed = { ...filters, limit: count({ maximum: 200, default: 50 }), cursor };

const format = refine(text({ enum: FORMATS, default: 'jsonl' }), (name) => {
  const found = FORMATS.find((each) => each === (name || 'jsonl'));

  return found ?? refuseRequest(`${quote(name ?? '')} is not a format. Use ${listOf(FORMATS, 'or')}.`);
});

const ids: Param<string[], true> = {
  schema: { type: 'array', items: STRING, maxItems: MAX_DELETED },
  required: true,
  read: (given) =>
    Array.isArray(given) && given.length <= MAX_DELETED && given.every((id) => typeof id === 'string')
      ? [...new Set(given)]
      : refuseRequest(`The body needs "ids": a list of up to ${MAX_DELETED} ids of runs.`),
};

export function historyRoutes(site: Site) {
  const { runs } = site;

  return [
    route('GET /api/runs', {
      id: 'listRuns',
      summary: 'Lists runs, newest first',
      query: listed,
      async handle({ access, query }): Promise<RunsResponse> {
        const { limit, cursor: before } = query;
        const page = await runs.records({ ...filterOf(query), before, viewer: await access.viewer(), limit });

        return { runs: await access.filter('read', page.runs), next: page.next };
      },
    }),

    route('GET /api/history/runs', {
      id: 'listRunSummaries',
      summary: 'Lists summaries of runs, newest first, however large their records are',
      query: listed,
      async handle({ access, query }): Promise<SummariesResponse> {
        const { limit, cursor: before } = query;
        const found = await runs.list({ ...filterOf(query), before, viewer: await access.viewer(), limit: limit + 1 });
        const page = found.slice(0, limit);

        return {
          runs: (await access.filter('read', page)).map(summaryOf),
          next: found.length > limit ? (page.at(-1)?.id ?? null) : null,
        };
      },
    }),

    route('GET /api/history/days', {
      id: 'countRunsByDay',
      summary: 'Counts runs and failures for each day',
      query: filters,
      handle: ({ access, query }) => countDays(runs.store.runs, access, filterOf(query), calendarOf(query.timeZone)),
    }),

    route('GET /api/history/export', {
      id: 'exportRuns',
      summary: 'Gives all runs that match, a line for each',
      query: { ...filters, format },
      produces: { 'application/x-ndjson': STRING, 'text/csv': STRING },
      handle: ({ context, query }) => exportRuns(site, context, filterOf(query), query.format),
    }),

    route('POST /api/history/delete', {
      id: 'deleteRuns',
      summary: 'Removes those of some runs that have ended, and that this user may delete',
      body: { ids },
      async handle({ access, body }) {
        const rows = await Promise.all(body.ids.map((id) => runs.store.runs.find(id)));
        const found = rows.filter((row) => row !== undefined);
        const deleted: string[] = [];
        for (const { id } of await access.filter('delete', found)) if (await deleteIfEnded(runs, id)) deleted.push(id);

        return { deleted, skipped: body.ids.filter((id) => !deleted.includes(id)) };
      },
    }),
  ];
}

function summaryOf(row: RunRow): ListedRun {
  const { id, command, status, origin, steps, currentStep, startedAt, finishedAt } = row;
  const { waits, failedItems, parentId, rollback, undoSteps } = row;
  const derived = { retries: countRetries(row), stoppedFor: stoppedTime(row, row.attempts) };

  return {
    id,
    command,
    status,
    origin,
    createdBy: withoutRoles(row.createdBy),
    steps,
    currentStep,
    startedAt,
    finishedAt,
    waits,
    failedItems,
    parentId,
    rollback,
    undoSteps,
    ...derived,
  };
}

function filterOf(query: ValuesOf<typeof filters>): RunFilter {
  return readFilter(
    { ...query, search: query.q, parentId: query.parent },
    () => calendarOf(query.timeZone),
    refuseRequest,
  );
}

function calendarOf(timeZone = ''): Calendar {
  try {
    return new Calendar(timeZone || 'UTC');
  } catch {
    return refuseRequest(`${quote(timeZone)} is not a time zone. Use a name such as Europe/Berlin.`);
  }
}

function exportRuns(site: Site, context: RequestContext, filter: RunFilter, name: Format): Response {
  const { type, heading, line } = EXPORT_FORMATS[name];
  let access: Access;

  // Permission is checked again for each page. A denial breaks the connection, so a partial export looks partial.
  const pages = inPages(EXPORTED_AT_ONCE, async (page) => {
    access = await currentAccess(site, context);

    return site.runs.records({ ...filter, ...page, viewer: await access.viewer() });
  });
  const body = new ReadableStream<Uint8Array>({
    start: (controller) => controller.enqueue(Buffer.from(heading)),
    async pull(controller) {
      const { done, value } = await pages.next();
      if (done) return controller.close();

      controller.enqueue(Buffer.from((await access.filter('read', value)).map(line).join('')));
    },
  });

  return context.body(body, 200, {
    'content-type': type,
    'content-disposition': `attachment; filename="runs.${name}"`,
    'x-accel-buffering': 'no',
  });
}
