import type { Access, UserRun } from '../../access/access.ts';
import { runNotFound } from '../../run/model/errors.ts';
import { number } from '../params.ts';
import { currentAccess } from '../sign-in/current-user.ts';
import type { RequestContext, Site } from '../site.ts';

/** After a wait of fewer milliseconds, the permission check is as fresh as that of any other request. */
const RECHECK_AFTER = 20;

export const wait = number({
  minimum: 0,
  maximum: 60,
  description: 'Seconds to wait while the run is queued or running.',
});

type WaitingRequest = { context: RequestContext; access: Access; query: { wait: number | undefined } };

/** Long polling: shows a run once it is neither queued nor running, or when `wait` has passed. */
export async function showSettled(
  site: Site,
  { context, access, query }: WaitingRequest,
  id: string,
): Promise<UserRun> {
  if (!query.wait) return access.show(id);

  const start = Date.now();
  const deadline = start + 1000 * query.wait;
  const record = await site.runs.settled(id, () => Date.now() >= deadline || site.stopping.aborted || hasLeft(context));

  // Check permission again: the user may have lost a role during the wait.
  const current = Date.now() - start < RECHECK_AFTER ? access : await currentAccess(site, context);
  if (!(await current.may('read', record))) throw runNotFound(id);

  return current.showRecord(record);
}

/** Node's adapter builds a whole `Request` when its signal is read. Asking the socket avoids that cost. */
function hasLeft({ env, req }: RequestContext): boolean {
  return env?.incoming ? env.incoming.socket.destroyed : req.raw.signal.aborted;
}
