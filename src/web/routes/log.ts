// A run's output as one log: whole, by line, and searched.

import { stream } from 'hono/streaming';
import { LogReader } from '../../history/log/log-reader.ts';
import { count, refine, required, STRING, text } from '../params.ts';
import { refuseRequest } from '../request.ts';
import { route } from '../route.ts';
import { currentAccess, watchAccess } from '../sign-in/current-user.ts';
import type { Site } from '../site.ts';

const MAX_MATCHES = 1000;
const MAX_SEARCH_LENGTH = 200;
const MAX_READERS = 50;

const searchText = refine(required(text({ maxLength: MAX_SEARCH_LENGTH })), (q) =>
  q && q.length <= MAX_SEARCH_LENGTH ? q : refuseRequest(`"q" must be text of 1 to ${MAX_SEARCH_LENGTH} characters.`),
);

export function logRoutes(site: Site) {
  const { runs } = site;
  const readers = new Map<string, LogReader>();

  /** An LRU cache: a reader remembers where a log's lines begin. */
  function readerOf(id: string): LogReader {
    const reader = readers.get(id) ?? new LogReader((after) => runs.events.page(id, after));
    readers.delete(id);
    readers.set(id, reader);
    if (readers.size > MAX_READERS) readers.delete(readers.keys().next().value ?? '');

    return reader;
  }

  return [
    route('GET /api/runs/:id/log', {
      id: 'getLog',
      summary: 'Gives all output',
      access: { run: 'read' },
      produces: { 'text/plain': STRING },
      handle({ context, run }) {
        const isAllowed = watchAccess(site, context, run.id, 'read');
        context.header('content-type', 'text/plain; charset=utf-8');

        return stream(context, async (body) => {
          for await (const chunk of runs.events.log(run.id)) {
            if (body.aborted) return;
            if (!(await isAllowed())) return void (await body.write('\n[Cut off: you may no longer read this run.]\n'));

            await body.write(chunk);
          }
        });
      },
    }),

    route('GET /api/runs/:id/log/lines', {
      id: 'getLogLines',
      summary: 'Gives some lines of the output, by default the last',
      access: { run: 'read' },
      query: { limit: count({ maximum: 1000, default: 200 }), from: count() },
      async handle({ run, query }) {
        const reader = readerOf(run.id);
        const total = await reader.count(run.lastEvent);
        const from = query.from ?? Math.max(1, total - query.limit + 1);
        const lines = await reader.read(from, Math.min(query.limit, total - from + 1));

        return { lines, from, total, status: run.status };
      },
    }),

    route('GET /api/runs/:id/log/matches', {
      id: 'searchLog',
      summary: 'Gives the numbers of up to 1,000 lines that hold a text',
      access: { run: 'read' },
      query: { q: searchText, from: count() },
      async handle({ context, run, query }) {
        const found = await readerOf(run.id).search(query.q, query.from ?? 1, MAX_MATCHES + 1, context.req.raw.signal);

        // Check permission again: the user may have lost a role during a long search.
        await (await currentAccess(site, context)).run(run.id, 'read');
        return { matches: found.slice(0, MAX_MATCHES), next: found[MAX_MATCHES] ?? null };
      },
    }),
  ];
}
