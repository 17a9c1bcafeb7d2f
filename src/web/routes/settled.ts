// Long polling.
import type { Access, UserRun } from '../../access/access.ts';
import { runNotFound } from '../../run/model/errors.ts';
import { hasEnded, type RunRecord } from '../../run/model/record.ts';
import type { RunRow } from '../../run/model/store.ts';
import { number, oneOf, type ValuesOf } from '../params.ts';
import { stateOf } from '../run-state.ts';
import { currentAccess } from '../sign-in/current-user.ts';
import type { RequestContext, Site } from '../site.ts';

/** After a wait of fewer milliseconds, the permission check is as fresh as that of any other request. */
const RECHECK_AFTER = 20;

export const longPoll = {
  wait: number({ minimum: 0, maximum: 60, description: 'Seconds to wait while the run is queued or running.' }),
  until: oneOf(['prompt', 'change'], 'something to wait for', {
    description:
      'With `prompt`, it also waits through sleeps, callbacks and children, until a prompt is open or the run has ended. ' +
      'With `change`, it waits until the status, waits, batches or rollback change, unless the run has ended.',
  }),
};

type WaitingRequest = { context: RequestContext; access: Access; run: RunRow; query: ValuesOf<typeof longPoll> };

/** Shows a run once it is neither queued nor running, or as `until` says, or when `wait` has passed. */
export async function showSettled(site: Site, { context, access, run, query }: WaitingRequest): Promise<UserRun> {
  if (!query.wait) return access.show(run);

  const start = Date.now();
  const deadline = start + 1000 * query.wait;
  const isOver = (): boolean => Date.now() >= deadline || site.stopping.aborted || hasLeft(context);
  const record = query.until
    ? await readWhen(site, run.id, query.until === 'prompt' ? hasPrompt : differsFrom(run), isOver)
    : await site.runs.settled(run.id, isOver);

  // Check permission again: the user may have lost a role during the wait.
  const current = Date.now() - start < RECHECK_AFTER ? access : await currentAccess(site, context);
  if (!(await current.may('read', record))) throw runNotFound(run.id);

  return current.showRecord(record, run);
}

async function readWhen(
  { runs }: Site,
  id: string,
  isReached: (row: RunRow) => boolean,
  isOver: () => boolean,
): Promise<RunRecord> {
  for (;;) {
    const changed = runs.nextChange(id);
    const row = await runs.find(id);
    if (isOver() || hasEnded(row.status) || isReached(row)) return runs.get(id);

    await changed;
  }
}

function hasPrompt({ prompts }: RunRow): boolean {
  return prompts.length > 0;
}

function differsFrom(before: RunRow): (row: RunRow) => boolean {
  const textOf = (row: RunRow): string => JSON.stringify([row.status, stateOf(row)]);
  const known = textOf(before);

  return (row) => textOf(row) !== known;
}

/** Node's adapter builds a whole `Request` when its signal is read. Asking the socket avoids that cost. */
function hasLeft({ env, req }: RequestContext): boolean {
  return env?.incoming ? env.incoming.socket.destroyed : req.raw.signal.aborted;
}
