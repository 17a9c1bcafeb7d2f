import { isDeepStrictEqual } from 'node:util';
import { CuecardError } from '../../base/errors.ts';
import { didYouMean, quote } from '../../base/wording.ts';
import { refuse, type SyncEngine } from '../engine.ts';
import { streamIdsOf } from '../source/stream.ts';
import type { Sync } from '../state/model.ts';
import { CallFailure, call } from '../wire/call.ts';
import { findPlatform, refuseManaged } from './platforms.ts';
import { clashOf, defaultTerms, readTerms, type TermChanges } from './terms.ts';

export interface NewSync extends TermChanges {
  source?: string | undefined;
  table: string;
  target: string;
  copy?: boolean | undefined;
}

export interface Saved {
  sync: Sync;
  warnings: string[];
  /** False if the tables were not compared, as when a platform was unreachable. */
  isCompared: boolean;
}

export async function findSync({ documents }: SyncEngine, id: string): Promise<Sync> {
  const { sync: all } = await documents.read('sync');
  const found = all.get(id);
  if (found) return found;

  throw new CuecardError(
    'sync_not_found',
    `There is no sync ${quote(id)}.${didYouMean(id, all.keys()) || ' sync:status lists them.'}`,
  );
}

/** Checks a sync against both ends, and stores nothing. */
export async function draftSync(engine: SyncEngine, given: NewSync): Promise<Saved> {
  const { platform: own, primary } = engine.settings;
  const { source = own, table, target, copy = true, ...changes } = given;
  if (source !== own && !primary)
    refuse(`Only a primary can add a sync that starts elsewhere. Add it at ${source}.`, 'source');
  for (const [field, name] of Object.entries({ source, target }))
    if (name !== own) await findPlatform(engine, name).catch((error: Error) => refuse(error.message, field));

  const terms = readTerms(defaultTerms(table), changes);
  const sync = { id: 'new', source, table, target, ...terms, copy, isManaged: false, createdAt: Date.now() };
  await assertRoom(engine, sync);

  return { sync, ...(await compare(engine, sync)) };
}

export async function addSync(engine: SyncEngine, given: NewSync): Promise<Saved> {
  const draft = await draftSync(engine, given);

  return engine.withLock(async () => {
    await assertRoom(engine, draft.sync);
    const sync = { ...draft.sync, id: await freeId(engine, draft.sync) };
    await engine.documents.put('sync', sync.id, sync);

    return { ...draft, sync };
  });
}

export async function draftEdit(engine: SyncEngine, before: Sync, changes: TermChanges): Promise<Saved> {
  const sync = { ...before, ...readTerms(before, changes) };
  // Skip the checks when only `enabled` changes: a broken sync must be easy to switch off.
  if (Object.keys(changes).join() === 'enabled') return { sync, warnings: [], isCompared: false };

  await assertRoom(engine, sync);
  return { sync, ...(await compare(engine, sync)) };
}

export async function editSync(engine: SyncEngine, id: string, changes: TermChanges): Promise<Saved> {
  const before = await findOwn(engine, id);
  const draft = await draftEdit(engine, before, changes);
  if (!(await engine.documents.update('sync', id, (now) => (isDeepStrictEqual(now, before) ? draft.sync : undefined))))
    throw new CuecardError('sync_conflict', `${id} has been changed meanwhile. Edit it again.`);

  await endBackoff(engine, draft.sync);
  return draft;
}

/** The next `ensureCapture` drops its triggers. */
export async function removeSync(engine: SyncEngine, id: string): Promise<void> {
  await findOwn(engine, id);
  await engine.documents.remove('sync', id);
  await engine.documents.remove('health', id);
}

/** Lets a sync retry at once. Its error stays on show until a delivery succeeds. */
export async function endBackoff({ documents }: SyncEngine, sync: Sync): Promise<void> {
  const due = <Troubled extends { trouble: object | null }>(document: Troubled): Troubled | undefined =>
    document.trouble ? { ...document, trouble: { ...document.trouble, retryAt: 0 } } : undefined;

  await documents.update('route', sync.target, due);
  for (const stream of streamIdsOf(sync)) await documents.update('progress', stream, due);
}

async function findOwn(engine: SyncEngine, id: string): Promise<Sync> {
  const sync = await findSync(engine, id);

  return sync.isManaged ? refuseManaged(id) : sync;
}

async function assertRoom({ documents }: SyncEngine, sync: Sync): Promise<void> {
  const { source, target, table, targetTable, related } = sync;
  if (source === target && (table === targetTable || related.length > 0))
    refuse('Within one platform, a sync needs another target table, and can have no related ones.', 'targetTable');
  if (related.includes(table)) refuse(`${table} is the sync's own table, and not a related one.`, 'related');

  const clash = clashOf(
    sync,
    (await documents.list('sync')).filter(({ id }) => id !== sync.id),
  );
  if (clash) throw new CuecardError('sync_conflict', clash);
}

/** An unreachable platform only causes a warning, because the target checks its tables again with every batch. */
async function compare(engine: SyncEngine, sync: Sync): Promise<Omit<Saved, 'sync'>> {
  try {
    const { streams } = await call(engine, sync.source, 'outline', { sync });
    const { errors, warnings } = await call(engine, sync.target, 'compare', { streams, source: sync.source });
    if (errors.length > 0) refuse(errors.join('\n'));

    return { warnings, isCompared: true };
  } catch (error) {
    if (!(error instanceof CallFailure)) throw error;
    if (error.status === 422) refuse(error.message);

    return { warnings: [`The tables have not been compared, because ${error.message}`], isCompared: false };
  }
}

async function freeId({ documents, settings }: SyncEngine, { source, table, target }: Sync): Promise<string> {
  const { sync: taken } = await documents.read('sync');
  const word =
    table
      .toLowerCase()
      .replace(/[^a-z\d_]+/g, '-')
      .replace(/^-|-$/g, '')
      .slice(0, 20) || 'table';
  const stem = [...(source === settings.platform ? [] : [source]), word, 'to', target].join('-');

  for (let number = 1; ; number++) {
    const id = number === 1 ? stem : `${stem}-${number}`;
    if (!taken.has(id)) return id;
  }
}
