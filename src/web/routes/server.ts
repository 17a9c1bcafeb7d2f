// What a server offers, and how it is doing.

import type { Access } from '../../access/access.ts';
import { approvalsFor } from '../../access/rules.ts';
import { steadyNow } from '../../base/clock.ts';
import { CuecardError } from '../../base/errors.ts';
import { ADMIN } from '../../command/roles.ts';
import { identityOf, withoutRoles } from '../../run/model/people.ts';
import { QUEUE_REASONS, type QueueReason } from '../../run/model/queue.ts';
import { hasExpired } from '../../run/model/wait.ts';
import { groupsOf } from '../appearance/groups.ts';
import { readLoad, whyQueued } from '../monitoring/load.ts';
import { STRING } from '../params.ts';
import type { CommandsResponse, PendingApproval } from '../responses.ts';
import { route } from '../route.ts';
import type { Site } from '../site.ts';

const MAX_APPROVALS = 200;
/** The health route is public, so it probes the store once in this many milliseconds at most. */
const PROBE_INTERVAL = 1000;

export interface Health {
  /** A busy server is still `ok`: it takes answers and cancels, and queues new runs. */
  status: 'ok';
  /** Why runs that are due stay queued, if any do. */
  queued?: QueueReason[];
}

export function serverRoutes(site: Site) {
  const { runtime, runs, monitor } = site;
  let probe: { at: number; health: Promise<Health | undefined> } | undefined;

  return [
    route('GET /api/commands', {
      id: 'listCommands',
      summary: 'Lists the commands that this user may start',
      async handle({ access }): Promise<CommandsResponse> {
        const commands = await access.commands();

        return { commands, groups: groupsOf(runtime.config.web?.groups, commands) };
      },
    }),

    route('GET /api/approvals', {
      id: 'listApprovals',
      summary: `Lists up to ${MAX_APPROVALS} approvals that this user may decide`,
      handle: ({ access }) => listApprovals(site, access),
    }),

    route('GET /api/schedules', {
      id: 'listSchedules',
      summary: 'Lists the schedules, with their next and last runs, to administrators',
      access: { roles: [ADMIN] },
      async handle({ access }) {
        const { scheduleStatuses } = await import('../../schedule/status.ts');

        return { schedules: await scheduleStatuses(runtime, (found) => access.filter('read', found)) };
      },
    }),

    route('GET /api/runs/:id/queue', {
      id: 'getQueueCause',
      summary: 'Tells why a run is still queued',
      access: { run: 'read' },
      handle: ({ run }) => whyQueued(runtime, runs.store, run),
    }),

    route('GET /api/health', {
      id: 'getHealth',
      summary: 'Tells whether the server can take work',
      access: 'public',
      enabled: !site.guest,
      errors: { 503: 'It is stopping, or its database fails.' },
      async handle({ context }): Promise<Health | Response> {
        if (monitor?.isStopping) throw new CuecardError('stopping', 'The server is stopping.');
        if (!probe || steadyNow() - probe.at > PROBE_INTERVAL) probe = { at: steadyNow(), health: probeStore(site) };
        const health = await probe.health;
        if (health) return health;

        return context.json({ error: { code: 'store_failed', message: 'The database cannot be used.' } }, 503);
      },
    }),

    route('GET /api/metrics', {
      id: 'getMetrics',
      summary: 'Gives Prometheus metrics to administrators',
      access: { roles: [ADMIN] },
      produces: { 'text/plain': STRING },
      async handle({ context }) {
        const text = (await monitor?.metrics.text(runs.store.runs, await readLoad(runtime, runs.store))) ?? '';

        return context.body(text, 200, { 'content-type': 'text/plain; version=0.0.4; charset=utf-8' });
      },
    }),
  ];
}

/** Whether there are schedules that this user may see. */
export async function showsSchedules({ runtime, guest }: Site, access: Access): Promise<boolean> {
  return !guest && Boolean(runtime.config.schedule?.length) && access.mayOpen('GET /api/schedules', [ADMIN]);
}

async function listApprovals({ runs }: Site, access: Access) {
  const approver = { identity: identityOf(access.user), roles: access.user.roles ?? [] };
  const found = await runs.store.runs.findAwaitingApproval(approver, MAX_APPROVALS + 1);
  const approvals: PendingApproval[] = [];

  for (const row of await access.filter('read', found.slice(0, MAX_APPROVALS))) {
    if (hasExpired(row)) continue;

    const { id: runId, command, startedAt, expiresAt } = row;
    const createdBy = withoutRoles(row.createdBy);
    for (const prompt of approvalsFor(access.user, row)) {
      if (!(await access.may('approve', row, prompt))) continue;
      approvals.push({ runId, command, promptId: prompt.id, label: prompt.label, createdBy, startedAt, expiresAt });
    }
  }

  return {
    approvals: approvals.slice(0, MAX_APPROVALS),
    more: Math.max(found.length, approvals.length) > MAX_APPROVALS,
  };
}

async function probeStore({ runtime, runs, logError }: Site): Promise<Health | undefined> {
  try {
    // No run has this id, so it changes nothing, but it needs the write lock and the table of runs.
    await runs.store.runs.release('', 0);
    const load = await readLoad(runtime, runs.store);
    const queued = QUEUE_REASONS.filter((reason) => load.queued.some((group) => group.reason === reason));

    return queued.length > 0 ? { status: 'ok', queued } : { status: 'ok' };
  } catch (error) {
    logError(error);
    return undefined;
  }
}
