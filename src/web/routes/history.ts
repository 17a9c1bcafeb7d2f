// What is done with many runs at once.

import { inPages } from '../../base/pages.ts';
import { EXPORT_FORMATS, EXPORTED_AT_ONCE } from '../../history/export.ts';
import { deleteIfEnded } from '../../history/prune.ts';
import { listOf, quote } from '../../output/wording.ts';
import { countDays } from '../history/count-days.ts';
import { calendarOf, filterOf } from '../history/query.ts';
import { readBody, refuseRequest } from '../request.ts';
import type { DeletionResponse } from '../responses.ts';
import type { RequestContext, Routes, Site } from '../site.ts';
import { currentAccess } from './session.ts';

const MOST_DELETED = 200;

export function addHistoryRoutes(routes: Routes, site: Site): void {
  const { runs } = site;

  routes.get('/api/history/days', async (context) =>
    context.json(await countDays(runs.store.runs, context.get('access'), filterOf(context), calendarOf(context))),
  );

  routes.get('/api/history/export', (context) => exportRuns(site, context));

  routes.post('/api/history/delete', async (context) => {
    const { ids } = await readBody<{ ids: string[] }>(context, { ids: ['list'] });
    if (!ids?.every((id) => typeof id === 'string') || ids.length > MOST_DELETED)
      refuseRequest(`The body needs "ids": a list of up to ${MOST_DELETED} ids of runs.`);

    const asked = [...new Set(ids)];
    const rows = await Promise.all(asked.map((id) => runs.store.runs.find(id)));
    const found = rows.filter((row) => row !== undefined);
    const deleted: string[] = [];
    for (const { id } of await context.get('access').filter('delete', found))
      if (await deleteIfEnded(runs, id)) deleted.push(id);

    return context.json({ deleted, skipped: asked.filter((id) => !deleted.includes(id)) } satisfies DeletionResponse);
  });
}

function exportRuns(site: Site, context: RequestContext): Response {
  const name = context.req.query('format') || 'jsonl';
  const format = Object.entries(EXPORT_FORMATS).find(([each]) => each === name)?.[1];
  if (!format) refuseRequest(`${quote(name)} is not a format. Use ${listOf(Object.keys(EXPORT_FORMATS), 'or')}.`);

  const filter = filterOf(context);
  let access = context.get('access');

  // Their leave is checked for each page. A failure breaks the connection, so that a part is not taken for the whole.
  const pages = inPages(EXPORTED_AT_ONCE, async (page) => {
    access = await currentAccess(site, context);

    return site.runs.store.runs.listRecords({ ...filter, ...page, viewer: await access.viewer() });
  });
  const body = new ReadableStream<Uint8Array>({
    start: (controller) => controller.enqueue(Buffer.from(format.heading)),
    async pull(controller) {
      const { done, value } = await pages.next();
      if (done) return controller.close();

      controller.enqueue(Buffer.from((await access.filter('read', value)).map(format.line).join('')));
    },
  });

  return context.body(body, 200, {
    'content-type': format.type,
    'content-disposition': `attachment; filename="runs.${name}"`,
    'x-accel-buffering': 'no',
  });
}
