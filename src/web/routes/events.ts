import { setTimeout as sleep } from 'node:timers/promises';
import { streamSSE } from 'hono/streaming';
import { hasEnded, type RunEvent } from '../../run/model/record.ts';
import { flag, number, optional, STRING } from '../params.ts';
import { route } from '../route.ts';
import { isToldByEvents, stateOf } from '../run-state.ts';
import { watchAccess } from '../sign-in/current-user.ts';
import type { RequestContext, Site } from '../site.ts';

/** Proxies drop a connection that is silent for a minute, and the browser app does so after 30 seconds. */
const HEARTBEAT_INTERVAL = 5000;
/** A batch may change its counts and waits thousands of times a second. */
const STATE_INTERVAL = 100;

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
        'text/event-stream': {
          ...STRING,
          description: 'Each message holds an Event, but one called `state` holds a State. The last is called `end`.',
        },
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
    let told = { state: '', at: 0 };

    while (!body.aborted && !stopping.aborted && (await isAllowed())) {
      const changed = runs.nextChange(id);
      // A run that was deleted, or a store that fails, ends the stream. The client's next request says why.
      const row = await runs.find(id).catch(() => undefined);
      if (!row) return;

      const events = sent < row.lastEvent ? await read(sent) : [];
      sent = events.at(-1)?.number ?? sent;

      // A client from before there were such messages never gets one for a run that only asks one thing at a time.
      const state = told.state || !isToldByEvents(row) ? JSON.stringify(stateOf(row)) : '';
      const stateDueIn = state === told.state ? Infinity : told.at + STATE_INTERVAL - Date.now();

      if (events.length > 0)
        await body.write(events.map((event) => `id: ${event.number}\ndata: ${JSON.stringify(event)}\n\n`).join(''));
      if (stateDueIn <= 0) {
        told = { state, at: Date.now() };
        await body.writeSSE({ event: 'state', data: state });
      }
      if (events.length > 0 || stateDueIn <= 0) continue;

      if (stateDueIn < Infinity) {
        await sleep(Math.min(stateDueIn, STATE_INTERVAL));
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
