// The routes for one call of `each()`.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Access, UserRun } from '../../access/access.ts';
import { ITEMS_CSV, readItems } from '../../history/items.ts';
import { ITEM_STATUSES, type ItemStatus } from '../../run/model/items.ts';
import type { RunRow } from '../../run/model/store.ts';
import { count, number, oneOf, refine, STRING } from '../params.ts';
import { route } from '../route.ts';
import { currentAccess } from '../sign-in/current-user.ts';
import { clientOf, type RequestContext, type Site } from '../site.ts';

const MAX_PAGE = 1000;
const NOT_FOUND = { 404: 'There is no such run or batch, or this user may not read the run.' };
const CONTROL_ERRORS = {
  ...NOT_FOUND,
  409: 'Its state does not permit that.',
  503: 'Its process is busy or stopping.',
};

const status = oneOf(ITEM_STATUSES, 'the status of an item');
const after = refine(
  number({ type: 'integer', minimum: 0, maximum: 2 ** 31 - 1, description: 'The `next` of the page before.' }),
  (value) => value && Math.floor(value),
);

type BatchRequest = { context: RequestContext; access: Access; run: RunRow; params: { batchId: string } };

export function batchRoutes(site: Site) {
  const { runs } = site;

  async function control(request: BatchRequest, action: 'pause' | 'resume' | 'retry'): Promise<UserRun> {
    const { context, access, run, params } = request;
    await runs.controlBatch(run.id, params.batchId, action, clientOf(context));

    return access.show(run);
  }

  return [
    route('GET /api/runs/:id/batches/:batchId/items', {
      id: 'listItems',
      summary: 'Lists the items of a batch that have started, in that order',
      access: { run: 'read' },
      query: { status, after, limit: count({ maximum: MAX_PAGE, default: 100 }) },
      errors: NOT_FOUND,
      handle: ({ run, params, query }) => readItems(runs.store.items, run, params.batchId, query),
    }),

    route('GET /api/runs/:id/batches/:batchId/items.csv', {
      id: 'exportItems',
      summary: 'Gives the items of a batch as CSV',
      access: { run: 'download' },
      query: { status },
      produces: { 'text/csv': STRING },
      errors: NOT_FOUND,
      handle: (request) => exportItems(site, request, request.query.status),
    }),

    route('POST /api/runs/:id/batches/:batchId/pause', {
      id: 'pauseBatch',
      summary: 'Starts no more items of a batch. Those under way go on',
      access: { run: 'cancel' },
      errors: CONTROL_ERRORS,
      handle: (request) => control(request, 'pause'),
    }),

    route('POST /api/runs/:id/batches/:batchId/resume', {
      id: 'resumeBatch',
      summary: 'Goes on with a paused batch',
      access: { run: 'cancel' },
      errors: CONTROL_ERRORS,
      handle: (request) => control(request, 'resume'),
    }),

    route('POST /api/runs/:id/batches/:batchId/retry', {
      id: 'retryItems',
      summary: 'Runs the failed items of a batch again',
      access: { run: 'retryItems' },
      errors: CONTROL_ERRORS,
      handle: (request) => control(request, 'retry'),
    }),
  ];
}

async function exportItems(site: Site, request: BatchRequest, only: ItemStatus | undefined): Promise<Response> {
  const { context, run, params } = request;
  const { type, heading, line } = ITEMS_CSV;
  const read = (from?: number) =>
    readItems(site.runs.store.items, run, params.batchId, { status: only, after: from, limit: MAX_PAGE });
  let page = await read();

  const body = new ReadableStream<Uint8Array>({
    start: (controller) => controller.enqueue(Buffer.from(heading + page.items.map(line).join(''))),
    async pull(controller) {
      if (page.next === null) return controller.close();

      // Permission is checked again for each page. A denial breaks the connection, so a partial file looks partial.
      await nextTurn();
      await (await currentAccess(site, context)).run(run.id, 'download');
      page = await read(page.next);
      controller.enqueue(Buffer.from(page.items.map(line).join('')));
    },
  });

  return context.body(body, 200, {
    'content-type': type,
    'content-disposition': `attachment; filename="${only ? `${only}-` : ''}items-${run.id}.csv"`,
    'x-accel-buffering': 'no',
  });
}
