import { streamSSE } from 'hono/streaming';
import { hasEnded, type RunEvent } from '../../run/model/record.ts';
import { flag, number, optional, STRING } from '../params.ts';
import { route } from '../route.ts';
import { watchAccess } from '../sign-in/current-user.ts';
import type { RequestContext, Site } from '../site.ts';

/** Proxies drop a connection that is silent for a minute, and the browser app does so after 30 seconds. */
const HEARTBEAT_INTERVAL = 5000;

const eventNumber = number({ type: 'integer' });

export function eventRoutes(site: Site) {
  return [
    route('GET /api/runs/:id/events', {
      id: 'listEvents',
      summary: 'Gives up to 500 events, or streams them all',
      access: { run: 'read' },
      query: {
        // It is validated only if it is used, which it is not beside Last-Event-ID.
        after: optional<string | number>({
          type: 'integer',
          description: 'The number of the last event that is known.',
        }),
        tail: flag('Skips the earlier part of a long output.'),
      },
      headers: { 'Last-Event-ID': eventNumber },
      produces: {
        'text/event-stream': { ...STRING, description: 'Each message holds an Event. The last is called `end`.' },
      },
      async handle({ context, run, query, headers }) {
        const after = headers['Last-Event-ID'] ?? eventNumber.read(query.after, 'after') ?? 0;
        const read: EventReader = (from) => site.runs.events[query.tail ? 'tail' : 'page'](run.id, from);
        if (context.req.header('accept')?.includes('text/event-stream'))
          return streamEvents(site, context, run.id, after, read);

        const events = await read(after);
        const next = events.at(-1)?.number ?? after;
        return { events, next, more: next < run.lastEvent };
      },
    }),
  ];
}

type EventReader = (after: number) => Promise<RunEvent[]>;

function streamEvents(site: Site, context: RequestContext, id: string, after: number, read: EventReader): Response {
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

      const events = sent < row.lastEvent ? await read(sent) : [];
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
