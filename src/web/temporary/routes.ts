// What a temporary server does otherwise than a lasting one: it has one way in, one run, and starts no other.

import { setCookie } from 'hono/cookie';
import { CuecardError } from '../../base/errors.ts';
import { isAdmin } from '../../command/roles.ts';
import { runNotFound } from '../../run/model/errors.ts';
import { readBody } from '../request.ts';
import type { CommandsResponse, RunsResponse } from '../responses.ts';
import type { Routes, Site } from '../site.ts';
import type { Visit } from './visit.ts';

export function addVisitEntrance(routes: Routes, visit: Visit): void {
  routes.get('/sign-in', async (context) => {
    // A program that checks a link before a person opens it must not use it up.
    if (context.req.method === 'HEAD') return context.body(null);

    const { name, value } = visit.cookie;
    if (!visit.redeem(context.req.query('code') ?? '') && !visit.isSender(context))
      return context.text('This link has been used already. Get a new one in the terminal.', 403);

    setCookie(context, name, value, { httpOnly: true, sameSite: 'Lax', path: '/' });
    await visit.onArrival();

    const hasPage = visit.runIds.length > 0 || visit.form;
    return hasPage
      ? context.redirect(visit.page, 303)
      : context.text('The command did not start. The terminal says why.', 409);
  });
}

export function addVisitRoutes(routes: Routes, { runs }: Site, visit: Visit): void {
  routes.use('/api/*', async (context, next) => {
    if (isAdmin(context.get('user'))) await visit.onArrival();
    await next();
  });

  routes.get('/api/commands', (context) => {
    const isOffered = visit.form && isAdmin(context.get('user'));

    return context.json({ commands: isOffered && visit.form ? [visit.form.command] : [] } satisfies CommandsResponse);
  });

  routes.post('/api/runs', async (context) => {
    const { command, input } = await readBody<{ command: string; input: Record<string, unknown> }>(context, {
      command: ['string'],
      input: ['object'],
    });
    if (!visit.form || command !== visit.form.command.name || !isAdmin(context.get('user')))
      throw new CuecardError('command_not_found', 'This server starts no other command.');

    return context.json(await context.get('access').show(await visit.form.start(input ?? {})), 201);
  });

  routes.get('/api/runs', async (context) => {
    const shared = await Promise.all(visit.runIds.toReversed().map((id) => runs.get(id)));

    return context.json({
      runs: await context.get('access').filter('read', shared),
      next: null,
    } satisfies RunsResponse);
  });

  routes.use('/api/*', async (context, next) => {
    const id = /^\/api\/runs\/([^/]+)/.exec(context.req.path)?.[1];
    if (id === undefined) throw new CuecardError('route_not_found', 'There is no such route.');
    if (!visit.runIds.includes(id)) throw runNotFound(id);

    await next();
  });
}
