// The repairs behind `sync:retry`, `sync:errors` and `sync:reconcile`.
import { CuecardError } from '../../base/errors.ts';
import type { SyncEngine } from '../engine.ts';
import { ensureCapture } from '../source/capture.ts';
import { type FlushOptions, flush } from '../source/flush.ts';
import { type ReconcileReport, reconcile } from '../source/reconcile.ts';
import { streamIdOf, streamIdsOf } from '../source/stream.ts';
import { type AsideRecord, countAside, findAside, listAside, requeue } from '../state/aside.ts';
import type { Sync } from '../state/model.ts';
import { textOf, unpackRow } from '../values.ts';
import { endBackoff, findSync } from './syncs.ts';

export interface AsideView {
  sync: string;
  table: string;
  identifier: string;
  record: string;
  problem: string;
  attempts: number;
  at: string;
}

/** The sync with this id, or without an id all syncs whose source is this platform. */
export async function ownSyncs(engine: SyncEngine, id: string | undefined): Promise<Sync[]> {
  const syncs = id === undefined ? await engine.documents.list('sync') : [await findSync(engine, id)];
  const own = syncs.filter(({ source }) => source === engine.settings.platform);
  if (id !== undefined && own.length === 0)
    throw new CuecardError('sync_conflict', `${id} is sent by ${syncs[0]?.source}. Run this there.`);

  return own;
}

/** Delivers the backlog, and retries set-aside records while their number falls. Resolves to how many remain. */
export async function catchUp(engine: SyncEngine, sync: Sync, options: FlushOptions): Promise<number> {
  for (let before = Number.POSITIVE_INFINITY; ; ) {
    await flush(engine, sync, options);

    const left = await countLeft(engine, sync);
    if (left === 0 || left >= before) return left;

    await retry(engine, sync);
    before = left;
  }
}

/** Requeues one set-aside record, or all of them. */
export async function retry(engine: SyncEngine, sync: Sync, record?: string): Promise<void> {
  for (const stream of streamIdsOf(sync)) await requeue(engine.database, stream, record);
  await endBackoff(engine, sync);
}

/** Undefined if the record is not set aside. */
export async function problemOf({ database }: SyncEngine, sync: Sync, record: string): Promise<string | undefined> {
  const found = await Promise.all(streamIdsOf(sync).map((stream) => findAside(database, stream, [record])));

  return found.flat()[0]?.problem;
}

export async function countLeft({ database }: SyncEngine, sync: Sync): Promise<number> {
  let count = 0;
  for (const stream of streamIdsOf(sync)) count += await countAside(database, stream);

  return count;
}

export async function viewAside(engine: SyncEngine, syncs: Sync[], limit: number, offset = 0): Promise<AsideView[]> {
  const places = new Map(
    syncs.flatMap((sync) =>
      [sync.table, ...sync.related].map((table) => [streamIdOf(sync, table), { sync: sync.id, table }] as const),
    ),
  );

  return (await listAside(engine.database, [...places.keys()], limit, offset)).map((aside) => ({
    ...(places.get(aside.stream) ?? { sync: '', table: '' }),
    identifier: identifierOf(aside),
    record: aside.record,
    problem: aside.problem,
    attempts: aside.attempts,
    at: new Date(aside.madeAt).toISOString(),
  }));
}

/** Resolves to a report for each table. Unless it is a dry run, the differences are repaired or set aside by then. */
export async function reconcileSync(
  engine: SyncEngine,
  sync: Sync,
  options: { isDryRun: boolean; signal: AbortSignal },
): Promise<(ReconcileReport & { table: string })[]> {
  if (!options.isDryRun) await flush(engine, sync, options);

  const streams = (await ensureCapture(engine)).filter((stream) => stream.sync.id === sync.id);
  const defect = (await engine.documents.find('progress', streamIdOf(sync, sync.table)))?.defect;
  if (defect) throw new CuecardError('sync_failed', defect);

  const results: (ReconcileReport & { table: string })[] = [];
  for (const stream of streams)
    results.push({ table: stream.table.name, ...(await reconcile(engine, stream, options)) });
  if (options.isDryRun) return results;

  await catchUp(engine, sync, options);
  // If ids have changed here, purging an extra record may have deleted a current one's row. So compare again.
  const doubtful = streams.filter(({ references }, index) => references.length > 0 && results[index]?.extra);
  for (const stream of doubtful) await reconcile(engine, stream, options);
  if (doubtful.length > 0) await catchUp(engine, sync, options);

  return results;
}

function identifierOf({ kind, newRow }: AsideRecord): string {
  if (kind === 'purge') return 'A row that is only at the target';

  return Object.entries(unpackRow(JSON.parse(newRow ?? '{}')))
    .map(([name, value]) => `${name}=${textOf(value)}`)
    .join(', ');
}
