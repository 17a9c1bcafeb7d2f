import { streamSSE } from 'hono/streaming';
import { hasEnded, type RunEvent } from '../../run/model/record.ts';
import { readNumber } from '../request.ts';
import type { EventsResponse } from '../responses.ts';
import { watchAccess } from '../sign-in/watch.ts';
import type { RequestContext, Routes, Site } from '../site.ts';

/** Proxies drop a connection that is silent for a minute, and the browser app one that is for half. */
const HEARTBEAT_INTERVAL = 5000;

export function addEventRoutes(routes: Routes, site: Site): void {
  routes.get('/api/runs/:id/events', async (context) => {
    const { id, lastEvent } = await context.get('access').run(context.req.param('id'), 'read');
    const after =
      readNumber(context, 'Last-Event-ID', undefined, context.req.header('last-event-id') ?? '') ??
      readNumber(context, 'after') ??
      0;
    if (context.req.header('accept')?.includes('text/event-stream')) return streamEvents(site, context, id, after);

    const events = await eventsAfter(site, context, id, after);
    const next = events.at(-1)?.number ?? after;

    return context.json({ events, next, more: next < lastEvent } satisfies EventsResponse);
  });
}

function eventsAfter({ runs }: Site, context: RequestContext, id: string, after: number): Promise<RunEvent[]> {
  return context.req.query('tail') === 'true' ? runs.events.tail(id, after) : runs.events.page(id, after);
}

function streamEvents(site: Site, context: RequestContext, id: string, after: number): Response {
  const { runs, stopping } = site;
  const isAllowed = watchAccess(site, context, id, 'read');

  // Without this, nginx holds events back until its buffer is full.
  context.header('x-accel-buffering', 'no');

  return streamSSE(context, async (body) => {
    let sent = after;
    let heartbeatAt = 0;

    while (!body.aborted && !stopping.aborted && (await isAllowed())) {
      const changed = runs.nextChange(id);
      // A run that was deleted, or a store that fails, ends the stream. The client's next request says why.
      const row = await runs.find(id).catch(() => undefined);
      if (!row) return;

      const events = sent < row.lastEvent ? await eventsAfter(site, context, id, sent) : [];
      sent = events.at(-1)?.number ?? sent;

      if (events.length > 0) {
        await body.write(events.map((event) => `id: ${event.number}\ndata: ${JSON.stringify(event)}\n\n`).join(''));
      } else if (hasEnded(row.status)) {
        return body.writeSSE({ event: 'end', data: JSON.stringify({ status: row.status }) });
      } else if (Date.now() >= heartbeatAt) {
        heartbeatAt = Date.now() + HEARTBEAT_INTERVAL;
        await body.write(': waiting\n\n');
      } else {
        await changed;
      }
    }
  });
}
