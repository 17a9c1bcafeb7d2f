// Catching up, the records that are set aside, and the backup job.
import { CuecardError } from '../../base/errors.ts';
import type { Hub } from '../hub.ts';
import { flush, type Watching } from '../source/flush.ts';
import { type Findings, reconcile } from '../source/reconcile.ts';
import { streamIdOf, streamIdsOf } from '../source/stream.ts';
import { keepUp } from '../source/upkeep.ts';
import { type Aside, countAside, findAside, listAside, requeue } from '../state/aside.ts';
import type { Sync } from '../state/model.ts';
import { textOf, unpackRow } from '../values.ts';
import { endBackoff, findSync } from './syncs.ts';

export interface AsideView {
  sync: string;
  table: string;
  /** Its identifier, in words. */
  identifier: string;
  record: string;
  problem: string;
  attempts: number;
  at: string;
}

/** The one with that id, or all that start here. */
export async function ownSyncs(hub: Hub, id: string | undefined): Promise<Sync[]> {
  const syncs = id === undefined ? await hub.documents.list('sync') : [await findSync(hub, id)];
  const own = syncs.filter(({ source }) => source === hub.settings.platform);
  if (id !== undefined && own.length === 0)
    throw new CuecardError('sync_conflict', `${id} is sent by ${syncs[0]?.source}. Run this there.`);

  return own;
}

/** Delivers the backlog, and what is set aside for as long as that gets less. Resolves to how much stays aside. */
export async function catchUp(hub: Hub, sync: Sync, watching: Watching): Promise<number> {
  for (let before = Number.POSITIVE_INFINITY; ; ) {
    await flush(hub, sync, watching);

    const left = await countLeft(hub, sync);
    if (left === 0 || left >= before) return left;

    await retry(hub, sync);
    before = left;
  }
}

/** Orders another try for one record that is set aside, or for all. */
export async function retry(hub: Hub, sync: Sync, record?: string): Promise<void> {
  for (const stream of streamIdsOf(sync)) await requeue(hub.database, stream, record);
  await endBackoff(hub, sync);
}

/** Undefined if the record is not set aside. */
export async function problemOf({ database }: Hub, sync: Sync, record: string): Promise<string | undefined> {
  const found = await Promise.all(streamIdsOf(sync).map((stream) => findAside(database, stream, [record])));

  return found.flat()[0]?.problem;
}

export async function countLeft({ database }: Hub, sync: Sync): Promise<number> {
  let count = 0;
  for (const stream of streamIdsOf(sync)) count += await countAside(database, stream);

  return count;
}

export async function viewAside(hub: Hub, syncs: Sync[], limit: number, offset = 0): Promise<AsideView[]> {
  const places = new Map(
    syncs.flatMap((sync) =>
      [sync.table, ...sync.related].map((table) => [streamIdOf(sync, table), { sync: sync.id, table }] as const),
    ),
  );

  return (await listAside(hub.database, [...places.keys()], limit, offset)).map((aside) => ({
    ...(places.get(aside.stream) ?? { sync: '', table: '' }),
    identifier: identifierOf(aside),
    record: aside.record,
    problem: aside.problem,
    attempts: aside.attempts,
    at: new Date(aside.madeAt).toISOString(),
  }));
}

/** Resolves to what was found in each table. Unless it is a dry run, that has been repaired or set aside by then. */
export async function reconcileSync(
  hub: Hub,
  sync: Sync,
  options: { isDryRun: boolean; signal: AbortSignal },
): Promise<(Findings & { table: string })[]> {
  if (!options.isDryRun) await flush(hub, sync, options);

  const streams = (await keepUp(hub)).filter((stream) => stream.sync.id === sync.id);
  const defect = (await hub.documents.find('progress', streamIdOf(sync, sync.table)))?.defect;
  if (defect) throw new CuecardError('sync_failed', defect);

  const results: (Findings & { table: string })[] = [];
  for (const stream of streams) results.push({ table: stream.table.name, ...(await reconcile(hub, stream, options)) });
  if (options.isDryRun) return results;

  await catchUp(hub, sync, options);
  // Where ids have changed here, an extra record and a current one can stand for the same row at the target.
  const doubtful = streams.filter(({ references }, index) => references.length > 0 && results[index]?.extra);
  for (const stream of doubtful) await reconcile(hub, stream, options);
  if (doubtful.length > 0) await catchUp(hub, sync, options);

  return results;
}

function identifierOf({ kind, newRow }: Aside): string {
  if (kind === 'purge') return 'A row that is only at the target';

  return Object.entries(unpackRow(JSON.parse(newRow ?? '{}')))
    .map(([name, value]) => `${name}=${textOf(value)}`)
    .join(', ');
}
