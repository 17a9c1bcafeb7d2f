import { createHash } from 'node:crypto';
import { resolveInput, valuesByName } from '../../command/resolve.ts';
import { listOf, quote } from '../../output/wording.ts';
import { RUN_STATUSES, type RunStatus } from '../../run/record.ts';
import { isRunId } from '../../run/recording/ids.ts';
import { assertExposed, attendanceOf, listExposed, loadExposed } from '../exposure.ts';
import { readBody, readNumber, refuseRequest } from '../request.ts';
import type { CommandsResponse, RunsResponse } from '../responses.ts';
import type { RequestContext, Routes, Site } from '../site.ts';

const PAGE = { usual: 50, largest: 200 };
const LONGEST_WAIT = 60;

export function addRunRoutes(routes: Routes, site: Site): void {
  const { core, runs } = site;

  routes.get('/api/commands', async (context) =>
    context.json({ commands: await listExposed(core, site.logError) } satisfies CommandsResponse),
  );

  routes.post('/api/runs', async (context) => context.json(await runs.get(await start(site, context)), 201));

  routes.get('/api/runs', async (context) => {
    const { command, q: search, cursor: before } = context.req.query();
    const limit = Math.floor(readNumber(context, 'limit', PAGE.largest) ?? PAGE.usual);
    if (limit < 1) refuseRequest('"limit" must be 1 or more.');
    if (before && !isRunId(before)) refuseRequest('"cursor" must be the "next" of an earlier page.');

    const found = await runs.list({ status: readStatus(context), command, search, before, limit: limit + 1 });
    const page = found.slice(0, limit);

    return context.json({
      runs: page,
      next: found.length > limit ? (page.at(-1)?.id ?? null) : null,
    } satisfies RunsResponse);
  });

  routes.get('/api/runs/:id', async (context) => {
    const deadline = Date.now() + 1000 * (readNumber(context, 'wait', LONGEST_WAIT) ?? 0);
    const isOver = (): boolean => Date.now() >= deadline || site.stopping.aborted || context.req.raw.signal.aborted;

    return context.json(await runs.settled(context.req.param('id'), isOver));
  });

  routes.post('/api/runs/:id/cancel', async (context) => {
    await runs.cancel(context.req.param('id'));

    return context.json(await runs.get(context.req.param('id')));
  });

  routes.post('/api/runs/:id/retry', async (context) => {
    await assertExposed(site, context.req.param('id'));
    await runs.retry(context.req.param('id'), attendanceOf(context), context.req.query('fresh') === 'true');

    return context.json(await runs.get(context.req.param('id')));
  });

  routes.delete('/api/runs/:id', async (context) => {
    await runs.delete(context.req.param('id'));

    return context.body(null, 204);
  });
}

/** Starts a run, or finds the one that the same request started before. Resolves to its id. */
async function start({ core, runs }: Site, context: RequestContext): Promise<string> {
  const body = await readBody<{ command: string; input: Record<string, unknown> }>(context, {
    command: ['string'],
    input: ['object'],
  });
  if (!body.command) refuseRequest('The body needs "command": the name of the command to run.');

  const command = await loadExposed(core, body.command);
  const input = await resolveInput(command, valuesByName(command, body.input ?? {}), { env: core.env });
  const launch = { command, input, attendance: attendanceOf(context) };

  return runs.startOnce(launch, idempotencyKeyOf(context), () => core.approve(launch));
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

function readStatus(context: RequestContext): RunStatus | undefined {
  const given = context.req.query('status');
  const status = RUN_STATUSES.find((each) => each === given);
  if (given && !status) refuseRequest(`${quote(given)} is not a status. Use ${listOf(RUN_STATUSES, 'or')}.`);

  return status;
}
