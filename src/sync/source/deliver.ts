// Sends one batch to one platform. Any process may, at any time: a batch takes its sequence number after it was read,
// and only if no other has taken one meanwhile, so the target can refuse whatever is not the newest.
import { messageOf } from '../../base/errors.ts';
import type { Hub } from '../hub.ts';
import type { Documents } from '../state/documents.ts';
import type { Route } from '../state/model.ts';
import { OutOfStep } from '../target/answer.ts';
import { type Batch, gather } from './batch.ts';
import { logResult, send } from './send.ts';
import { settle, worsen } from './settle.ts';
import { dueStreams, readSituation } from './situation.ts';
import type { Stream } from './stream.ts';

/** For how many milliseconds others leave a platform to a process that may have died. It only saves work. */
const LEASE = 3000;
const NEW_ROUTE: Route = { sequence: 0, acknowledged: 0, busyUntil: 0, trouble: null };

interface Options {
  /** Does not wait out a backoff. */
  isUrgent?: boolean;
  signal?: AbortSignal | undefined;
}

/** A batch with its number. */
interface Turn {
  platform: string;
  /** All that go to that platform. */
  streams: Stream[];
  route: Route;
  batch: Batch;
}

/** Resolves to whether there may be more to do at once. A failure at the target becomes the route's trouble. */
export async function deliver(hub: Hub, platform: string, all: Stream[], options: Options = {}): Promise<boolean> {
  const streams = all.filter(({ sync }) => sync.target === platform);
  const situation = await readSituation(hub);
  const before = situation.route.get(platform) ?? NEW_ROUTE;
  const due = dueStreams(hub, situation, streams, options.isUrgent);
  if (due.length === 0 || isBusy(before)) return false;
  if (before === NEW_ROUTE) await hub.documents.add('route', platform, before);

  const batch = await gather(hub.database, due, situation.progress);
  if (batch.parcels.length === 0 && !batch.page) return false;

  const route = await change(hub.documents, { platform, route: before }, ({ sequence }) => ({
    sequence: sequence + 1,
    busyUntil: Date.now() + LEASE,
  }));
  if (!route) return false;

  const turn = { platform, streams, route, batch };
  const renew = ({ busyUntil }: Route): Partial<Route> => ({ busyUntil: busyUntil && Date.now() + LEASE });
  const renewal = setInterval(() => change(hub.documents, turn, renew).catch(() => {}), LEASE / 3);

  try {
    return await attempt(hub, turn, options);
  } catch (error) {
    return await (error instanceof OutOfStep ? fallInStep(hub, turn, error) : noteFailure(hub, turn, error, options));
  } finally {
    clearInterval(renewal);
  }
}

async function attempt(hub: Hub, turn: Turn, { signal }: Options): Promise<true> {
  const { sequence, acknowledged } = turn.route;
  const result = await send(hub, turn.platform, { sequence, acknowledged }, turn.batch, signal);
  const success = result.isTaken ? { acknowledged: sequence } : {};

  await hub.database.transaction(async (session) => {
    await change(hub.documents.in(session), turn, () => ({ busyUntil: 0, trouble: null, ...success }));
    await settle(hub, session, turn.streams, result);
  });
  logResult(hub, turn.platform, result);

  return true;
}

/** Unless another process has simply overtaken this one, a database has been restored, and the tables may differ. */
function fallInStep({ database, documents }: Hub, turn: Turn, theirs: OutOfStep): Promise<boolean> {
  return database.transaction(async (session) => {
    const numbers = { sequence: Math.max(turn.route.sequence, theirs.sequence), acknowledged: 0 };
    const isLatest = await change(documents.in(session), turn, () => ({ ...numbers, busyUntil: 0 }));

    for (const { id } of isLatest ? turn.streams : [])
      await documents
        .in(session)
        .update('progress', id, (progress) => ({ ...progress, cursor: null, needs: progress.needs ?? 'fill' }));

    return isLatest !== undefined;
  });
}

async function noteFailure(hub: Hub, turn: Turn, error: unknown, { signal }: Options): Promise<false> {
  const { platform, route } = turn;
  const message = messageOf(error);
  const trouble = signal?.aborted ? route.trouble : worsen(route.trouble, message);

  await change(hub.documents, turn, () => ({ busyUntil: 0, trouble }));
  if (trouble?.message !== route.trouble?.message) hub.log('warn', { event: 'sync:failed', platform, message });

  return false;
}

/** Changes nothing if another batch has taken a number since. */
function change(
  documents: Documents,
  { platform, route }: Pick<Turn, 'platform' | 'route'>,
  changes: (now: Route) => Partial<Route>,
): Promise<Route | undefined> {
  return documents.update('route', platform, (now) =>
    now.sequence === route.sequence ? { ...now, ...changes(now) } : undefined,
  );
}

/** A lease from a clock that was far ahead does not count. */
function isBusy({ busyUntil }: Route): boolean {
  return busyUntil > Date.now() && busyUntil < Date.now() + 20 * LEASE;
}
