// Sends one batch to one platform. Any process may, at any time: a batch takes its sequence number after it was read,
// and only if no other has taken one meanwhile, so the target can refuse whatever is not the newest.
import { messageOf } from '../../errors.ts';
import type { Hub } from '../hub.ts';
import type { Shelves } from '../state/documents.ts';
import type { Route, Sync } from '../state/model.ts';
import { Replayed } from '../target/answer.ts';
import { CallFailure, call } from '../wire/call.ts';
import { type Batch, gather } from './batch.ts';
import { type Result, settle, worsen } from './settle.ts';
import { recordIdOf, type Stream, streamIdsOf } from './stream.ts';

/** For how many milliseconds others leave a platform to a process that may have died. It only saves work. */
const LEASE = 3000;
const NEW_ROUTE: Route = { sequence: 0, busyUntil: 0, trouble: null };

export type Situation = Shelves<'platform' | 'sync' | 'progress' | 'route'>;

interface Options {
  /** Does not wait out a backoff. */
  isUrgent?: boolean;
  signal?: AbortSignal;
}

export function readSituation({ documents }: Hub): Promise<Situation> {
  return documents.read('platform', 'sync', 'progress', 'route');
}

/** Why a sync's changes are held back on purpose. */
export function holdOn({ settings }: Hub, { platform }: Pick<Situation, 'platform'>, sync: Sync): string | undefined {
  if (!sync.enabled) return 'it is switched off';
  if (sync.source === settings.platform && !settings.sending) return 'sync.sending is false';

  const paused = [sync.source, sync.target].find((name) => platform.get(name)?.paused);
  return paused && `${paused} is paused`;
}

/** Those that may send now. One that is refused holds up the others of its sync. */
export function dueStreams(hub: Hub, situation: Situation, streams: Stream[], isUrgent = false): Stream[] {
  const now = isUrgent ? Number.POSITIVE_INFINITY : Date.now();

  return streams.filter(({ id, shape, sync: planned }) => {
    const sync = situation.sync.get(planned.id);
    // It may have been edited since it was planned, to send less.
    const isCurrent =
      sync && JSON.stringify(sync) === JSON.stringify(planned) && situation.progress.get(id)?.shape === shape;
    if (!isCurrent || holdOn(hub, situation, sync)) return false;

    const troubled = [
      situation.route.get(sync.target),
      ...streamIdsOf(sync).map((each) => situation.progress.get(each)),
    ];
    return troubled.every((each) => (each?.trouble?.retryAt ?? 0) <= now);
  });
}

/** Resolves to whether there may be more to do at once. A failure at the target becomes the route's trouble. */
export async function deliver(hub: Hub, platform: string, streams: Stream[], options: Options = {}): Promise<boolean> {
  const situation = await readSituation(hub);
  const route = situation.route.get(platform) ?? NEW_ROUTE;
  const due = dueStreams(hub, situation, streams, options.isUrgent).filter(({ sync }) => sync.target === platform);
  if (due.length === 0 || isBusy(route)) return false;
  if (route === NEW_ROUTE) await hub.documents.add('route', platform, route);

  const batch = await gather(hub.database, due, situation.progress);
  if (batch.parcels.length === 0 && !batch.page) return false;

  const sequence = route.sequence + 1;
  const change = (
    changes: (route: Route) => Partial<Route>,
    expected = sequence,
    documents = hub.documents,
  ): Promise<unknown> =>
    documents.update('route', platform, (now) => (now.sequence === expected ? { ...now, ...changes(now) } : undefined));
  if (!(await change(() => ({ sequence, busyUntil: Date.now() + LEASE }), route.sequence))) return false;

  const renew = (now: Route): Partial<Route> => (now.busyUntil > 0 ? { busyUntil: Date.now() + LEASE } : {});
  const renewal = setInterval(() => change(renew).catch(() => {}), LEASE / 3);
  try {
    const result = await send(hub, platform, sequence, batch, options.signal);
    await hub.database.transaction(async (session) => {
      await change(() => ({ busyUntil: 0, trouble: null }), sequence, hub.documents.in(session));
      await settle(
        hub,
        session,
        streams.filter(({ sync }) => sync.target === platform),
        result,
      );
    });
    logResult(hub, platform, result);

    return true;
  } catch (error) {
    // The target is ahead if this platform was restored from a backup, or if another process has overtaken this one.
    if (error instanceof Replayed)
      return Boolean(await change(() => ({ sequence: Math.max(sequence, error.sequence), busyUntil: 0 })));

    const isStopped = options.signal?.aborted;
    const message = messageOf(error);
    await change(({ trouble }) => ({ busyUntil: 0, trouble: isStopped ? trouble : worsen(trouble, message) }));
    if (!isStopped && route.trouble?.message !== message) hub.log('warn', { event: 'sync:failed', platform, message });

    return false;
  } finally {
    clearInterval(renewal);
  }
}

/** A lease from a clock that was far ahead does not count. */
function isBusy({ busyUntil }: Route): boolean {
  return busyUntil > Date.now() && busyUntil < Date.now() + 20 * LEASE;
}

async function send(
  hub: Hub,
  platform: string,
  sequence: number,
  { parcels, page }: Batch,
  signal?: AbortSignal,
): Promise<Result> {
  const sent = parcels.filter(({ change }) => change);
  const streams = [...new Set(sent.map(({ stream }) => stream))];
  const changes = sent.map(({ stream, change }) => ({ ...change, stream: streams.indexOf(stream) }));
  const question = { sequence, changes, streams: streams.map(({ outline }) => outline) };

  const { outcomes, refusals } =
    sent.length === 0
      ? { outcomes: [], refusals: [] }
      : await call(hub, platform, 'batch', question, signal).catch((error: unknown) => {
          if (!(error instanceof CallFailure && error.status === 413 && sent.length === 1)) throw error;

          return { outcomes: [{ problem: `It is larger than a proxy before ${platform} allows.` }], refusals: [] };
        });
  if (outcomes?.length !== sent.length) throw new CallFailure(platform, 'has not answered for every change.');

  let next = 0;
  return {
    page,
    parcels: parcels.map((parcel) => ({
      ...parcel,
      outcome: parcel.change ? outcomes[next++] : parcel.problem ? { problem: parcel.problem } : undefined,
    })),
    refusals: new Map(
      streams.flatMap((stream, index) => (refusals[index] ? [[stream, String(refusals[index])] as const] : [])),
    ),
  };
}

function logResult({ log, settings }: Hub, platform: string, { parcels, refusals }: Result): void {
  for (const [{ table }, message] of refusals)
    log('warn', { event: 'sync:refused', platform, table: table.name, message });

  for (const { stream, entry, key, change, outcome } of settings.log === 'debug' ? parcels : []) {
    const record = change?.new?.record ?? change?.old?.record ?? (key && recordIdOf(stream, key));
    const about = {
      platform,
      table: stream.table.name,
      change: entry?.kind === 'change' ? entry.id : undefined,
      record,
    };

    if (entry?.kind === 'change')
      log('debug', { event: 'sync:captured', ...about, capturedAt: new Date(entry.madeAt).toISOString() });
    log('debug', {
      event: 'sync:sent',
      ...about,
      outcome: typeof outcome === 'object' ? 'rejected' : (outcome ?? 'withheld'),
    });
  }

  const rejected = parcels.filter(({ outcome }) => typeof outcome === 'object').length;
  if (rejected > 0)
    log('warn', { event: 'sync:rejected', platform, count: rejected, message: 'sync:errors says why.' });
  log('info', { event: 'sync:delivered', platform, count: parcels.filter(({ change }) => change).length });
}
