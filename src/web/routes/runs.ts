import { createHash } from 'node:crypto';
import { isRunId } from '../../base/ids.ts';
import { resolveInput, valuesByName } from '../../command/resolve.ts';
import { filterOf } from '../history/query.ts';
import { groupsOf } from '../look/groups.ts';
import { readBody, readCount, refuseRequest } from '../request.ts';
import type { CommandsResponse, RunsResponse } from '../responses.ts';
import type { RequestContext, Routes, Site } from '../site.ts';
import { clientOf } from '../site.ts';
import { readWait, showSettled } from './settled.ts';

const PAGE = { usual: 50, largest: 200 };

export function addRunRoutes(routes: Routes, site: Site): void {
  const { runs } = site;

  routes.get('/api/commands', async (context) => {
    const commands = await context.get('access').commands();

    return context.json({
      commands,
      groups: groupsOf(site.runtime.config.web?.groups, commands),
    } satisfies CommandsResponse);
  });

  routes.post('/api/runs', async (context) =>
    context.json(await context.get('access').show(await start(site, context)), 201),
  );

  routes.get('/api/runs', async (context) => {
    const before = context.req.query('cursor');
    const limit = readCount(context, 'limit', PAGE.largest) ?? PAGE.usual;
    if (before && !isRunId(before)) refuseRequest('"cursor" must be the "next" of an earlier page.');

    const access = context.get('access');
    const query = { ...filterOf(context), before, viewer: await access.viewer() };
    const found = await runs.list({ ...query, limit: limit + 1 });
    const page = found.slice(0, limit);

    return context.json({
      runs: await access.filter('read', page),
      next: found.length > limit ? (page.at(-1)?.id ?? null) : null,
    } satisfies RunsResponse);
  });

  routes.get('/api/runs/:id', async (context) => {
    const { id } = await context.get('access').run(context.req.param('id'), 'read');

    return context.json(await showSettled(site, context, id, readWait(context)));
  });

  routes.post('/api/runs/:id/cancel', async (context) => {
    const { id } = await context.get('access').run(context.req.param('id'), 'cancel');
    await runs.cancel(id);

    return context.json(await context.get('access').show(id));
  });

  routes.post('/api/runs/:id/retry', async (context) => {
    const { id } = await context.get('access').run(context.req.param('id'), 'retry');
    await runs.retryOrQueue(id, clientOf(context), context.req.query('fresh') === 'true');

    return context.json(await context.get('access').show(id));
  });

  routes.delete('/api/runs/:id', async (context) => {
    const { id } = await context.get('access').run(context.req.param('id'), 'delete');
    await runs.delete(id);

    return context.body(null, 204);
  });
}

/** Starts a run, or finds the one that the same request started before. Resolves to its id. */
async function start({ runtime, runs }: Site, context: RequestContext): Promise<string> {
  const body = await readBody<{ command: string; input: Record<string, unknown> }>(context, {
    command: ['string'],
    input: ['object'],
  });
  if (!body.command) refuseRequest('The body needs "command": the name of the command to run.');

  const command = await context.get('access').command(body.command);
  const input = await resolveInput(command, valuesByName(command, body.input ?? {}), { env: runtime.env });
  await context.get('access').assertInput(command, input.values);
  const launch = { command, input, client: clientOf(context) };

  return runs.startOnce(launch, idempotencyKeyOf(context), () => runtime.approve(launch));
}

/** A key is the sender's own: another user's equal key starts another run. */
function idempotencyKeyOf(context: RequestContext): string | null {
  const key = context.req.header('idempotency-key');
  const { type, id } = context.get('user');

  return key
    ? createHash('sha256')
        .update(JSON.stringify([type, id, key]))
        .digest('hex')
    : null;
}
