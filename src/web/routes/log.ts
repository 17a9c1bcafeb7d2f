// A run's output as one log: whole, by line, and searched.
import { stream } from 'hono/streaming';
import { LogReader } from '../../history/log/log-reader.ts';
import { readCount, refuseRequest } from '../request.ts';
import type { LogLinesResponse, LogMatchesResponse } from '../responses.ts';
import { watchAccess } from '../sign-in/watch.ts';
import type { Routes, Site } from '../site.ts';
import { currentAccess } from './session.ts';

const LINES = { usual: 200, most: 1000 };
const MOST_MATCHES = 1000;
const LONGEST_SEARCH = 200;
const MOST_READERS = 50;

export function addLogRoutes(routes: Routes, site: Site): void {
  const { runs } = site;
  const readers = new Map<string, LogReader>();

  /** The readers of the logs that were opened last are kept. */
  function readerOf(id: string): LogReader {
    const reader = readers.get(id) ?? new LogReader((after) => runs.events.page(id, after));
    readers.delete(id);
    readers.set(id, reader);
    if (readers.size > MOST_READERS) readers.delete(readers.keys().next().value ?? '');

    return reader;
  }

  routes.get('/api/runs/:id/log', async (context) => {
    const { id } = await context.get('access').run(context.req.param('id'), 'read');
    const isAllowed = watchAccess(site, context, id, 'read');
    context.header('content-type', 'text/plain; charset=utf-8');

    return stream(context, async (body) => {
      for await (const text of runs.events.log(id)) {
        if (body.aborted) return;
        if (!(await isAllowed())) return void (await body.write('\n[Cut off: you may no longer read this run.]\n'));

        await body.write(text);
      }
    });
  });

  routes.get('/api/runs/:id/log/lines', async (context) => {
    const { id, lastEvent, status } = await context.get('access').run(context.req.param('id'), 'read');
    const limit = readCount(context, 'limit', LINES.most) ?? LINES.usual;
    const given = readCount(context, 'from');

    const reader = readerOf(id);
    const total = await reader.count(lastEvent);
    const from = given ?? Math.max(1, total - limit + 1);
    const lines = await reader.read(from, Math.min(limit, total - from + 1));

    return context.json({ lines, from, total, status } satisfies LogLinesResponse);
  });

  routes.get('/api/runs/:id/log/matches', async (context) => {
    const { id } = await context.get('access').run(context.req.param('id'), 'read');
    const query = context.req.query('q') ?? '';
    if (!query || query.length > LONGEST_SEARCH)
      refuseRequest(`"q" must be text of 1 to ${LONGEST_SEARCH} characters.`);

    const from = readCount(context, 'from') ?? 1;
    const found = await readerOf(id).search(query, from, MOST_MATCHES + 1, context.req.raw.signal);

    // Their leave may have ended during a long search.
    await (await currentAccess(site, context)).run(id, 'read');
    return context.json({
      matches: found.slice(0, MOST_MATCHES),
      next: found[MOST_MATCHES] ?? null,
    } satisfies LogMatchesResponse);
  });
}
