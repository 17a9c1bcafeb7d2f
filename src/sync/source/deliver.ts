// Delivers one batch to one platform. Any process may do so at any time, without a lock. It reads the batch first, and
// then takes the route's next sequence number by compare-and-set, which fails if another process took one meanwhile. So
// a higher number always means a later read, and the target can refuse all but the newest batch.
//
// Entries leave the outbox only after the target's reply, so delivery is at least once. The target's ledger filters out
// repeats. A failure is stored on the route, and backs off all streams to that platform.
import { messageOf } from '../../base/errors.ts';
import type { SyncEngine } from '../engine.ts';
import type { Documents } from '../state/documents.ts';
import type { Route } from '../state/model.ts';
import { SequenceConflict } from '../target/batch.ts';
import { acknowledge, recordFailure } from './acknowledge.ts';
import { type Batch, readBatch } from './batch.ts';
import { logResult, send } from './send.ts';
import { dueStreams, readSyncState } from './state.ts';
import type { Stream } from './stream.ts';

/** For how many milliseconds other processes leave a route alone. It only saves work: order does not depend on it. */
const LEASE = 3000;
const NEW_ROUTE: Route = { sequence: 0, acknowledged: 0, busyUntil: 0, trouble: null };

interface Options {
  /** Ignores the backoff. */
  isUrgent?: boolean;
  signal?: AbortSignal | undefined;
}

/** A batch that has taken its sequence number, which is in `route`. */
interface Delivery {
  platform: string;
  /** All streams to that platform, including those that are not in the batch. */
  streams: Stream[];
  route: Route;
  batch: Batch;
}

/** Resolves to whether there may be more to send at once. A failure to send is stored on the route, not thrown. */
export async function deliver(
  engine: SyncEngine,
  platform: string,
  all: Stream[],
  options: Options = {},
): Promise<boolean> {
  const streams = all.filter(({ sync }) => sync.target === platform);
  const state = await readSyncState(engine);
  const before = state.route.get(platform) ?? NEW_ROUTE;
  const due = dueStreams(engine, state, streams, options.isUrgent);
  if (due.length === 0 || isBusy(before)) return false;
  if (before === NEW_ROUTE) await engine.documents.add('route', platform, before);

  const batch = await readBatch(engine.database, due, state.progress);
  if (batch.items.length === 0 && !batch.page) return false;

  const route = await updateRoute(engine.documents, { platform, route: before }, ({ sequence }) => ({
    sequence: sequence + 1,
    busyUntil: Date.now() + LEASE,
  }));
  if (!route) return false;

  const delivery = { platform, streams, route, batch };
  const renew = ({ busyUntil }: Route): Partial<Route> => ({ busyUntil: busyUntil && Date.now() + LEASE });
  const renewal = setInterval(() => updateRoute(engine.documents, delivery, renew).catch(() => {}), LEASE / 3);

  try {
    return await attempt(engine, delivery, options);
  } catch (error) {
    return await (error instanceof SequenceConflict
      ? adoptSequence(engine, delivery, error)
      : noteFailure(engine, delivery, error, options));
  } finally {
    clearInterval(renewal);
  }
}

async function attempt(engine: SyncEngine, delivery: Delivery, { signal }: Options): Promise<true> {
  const { sequence, acknowledged } = delivery.route;
  const result = await send(engine, delivery.platform, { sequence, acknowledged }, delivery.batch, signal);
  const success = result.isTaken ? { acknowledged: sequence } : {};

  await engine.database.transaction(async (session) => {
    await updateRoute(engine.documents.in(session), delivery, () => ({ busyUntil: 0, trouble: null, ...success }));
    await acknowledge(engine, session, delivery.streams, result);
  });
  logResult(engine, delivery.platform, result);

  return true;
}

/** Handles a sequence conflict. If no other process overtook us, a database was restored, so reconcile. */
function adoptSequence(
  { database, documents }: SyncEngine,
  delivery: Delivery,
  theirs: SequenceConflict,
): Promise<boolean> {
  return database.transaction(async (session) => {
    const numbers = { sequence: Math.max(delivery.route.sequence, theirs.sequence), acknowledged: 0 };
    const isLatest = await updateRoute(documents.in(session), delivery, () => ({ ...numbers, busyUntil: 0 }));

    for (const { id } of isLatest ? delivery.streams : [])
      await documents
        .in(session)
        .update('progress', id, (progress) => ({ ...progress, cursor: null, needs: progress.needs ?? 'fill' }));

    return isLatest !== undefined;
  });
}

async function noteFailure(
  engine: SyncEngine,
  delivery: Delivery,
  error: unknown,
  { signal }: Options,
): Promise<false> {
  const { platform, route } = delivery;
  const message = messageOf(error);
  const trouble = signal?.aborted ? route.trouble : recordFailure(route.trouble, message);

  await updateRoute(engine.documents, delivery, () => ({ busyUntil: 0, trouble }));
  if (trouble?.message !== route.trouble?.message) engine.log('warn', { event: 'sync:failed', platform, message });

  return false;
}

/** Updates the route by compare-and-set. Undefined if another batch has taken a sequence number since. */
function updateRoute(
  documents: Documents,
  { platform, route }: Pick<Delivery, 'platform' | 'route'>,
  changes: (now: Route) => Partial<Route>,
): Promise<Route | undefined> {
  return documents.update('route', platform, (now) =>
    now.sequence === route.sequence ? { ...now, ...changes(now) } : undefined,
  );
}

/** Ignores a lease that ends far in the future, which a wrong clock must have set. */
function isBusy({ busyUntil }: Route): boolean {
  return busyUntil > Date.now() && busyUntil < Date.now() + 20 * LEASE;
}
