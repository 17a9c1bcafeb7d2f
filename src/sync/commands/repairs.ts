import { CuecardError, hasCode } from '../../base/errors.ts';
import { countOf, quote } from '../../base/wording.ts';
import { CommandError } from '../../command/exits.ts';
import { formatCount } from '../../output/amounts.ts';
import { spin } from '../../output/functions/task.ts';
import { wantsResult } from '../../run/index.ts';
import { refuse } from '../engine.ts';
import {
  type AsideView,
  catchUp,
  countLeft,
  ownSyncs,
  problemOf,
  reconcileSync,
  retry,
  viewAside,
} from '../manage/repair.ts';
import { flush } from '../source/flush.ts';
import type { ReconcileReport } from '../source/reconcile.ts';
import { pauseReason, readSyncState } from '../source/state.ts';
import type { Sync } from '../state/model.ts';
import type { CommandContext } from './context.ts';

const MAX_SHOWN = 200;

export async function errors({ engine, io }: CommandContext, id: string | undefined): Promise<AsideView[]> {
  const found = await viewAside(engine, await ownSyncs(engine, id), MAX_SHOWN);
  if (wantsResult()) return found;

  const rows = found.map(({ sync, table, identifier, record, problem }) => [
    `${sync}\n${table}`,
    `${identifier}\n${record}`,
    problem,
  ]);
  if (rows.length > 0) io.table(['Sync', 'Record, and its id for --record', 'Problem'], rows);
  else io.success('No record is set aside.');
  if (rows.length === MAX_SHOWN) io.comment(`These are the first ${MAX_SHOWN}.`);

  return found;
}

export async function retryAside(
  context: CommandContext,
  id: string | undefined,
  record: string | undefined,
): Promise<void> {
  const { engine, io } = context;
  if (record !== undefined) return retryOne(context, await ownSyncs(engine, id), record);

  await forEachSync(context, id, async (sync) => {
    await retry(engine, sync);
    await spin(`Delivering ${sync.id}`, () => catchUp(engine, sync, { signal: io.signal }));
    await assertNoneAside(context, sync);
    io.success(`${sync.id} is up to date.`);
  });
}

async function retryOne({ engine, io }: CommandContext, syncs: Sync[], record: string): Promise<void> {
  const problems = await Promise.all(syncs.map((sync) => problemOf(engine, sync, record)));
  const owners = syncs.filter((_, index) => problems[index] !== undefined);
  if (owners.length === 0)
    refuse(`No record with the id ${quote(record)} is set aside. sync:errors lists them.`, 'record');

  for (const sync of owners) {
    await retry(engine, sync, record);
    await spin(`Delivering ${sync.id}`, () => flush(engine, sync, { signal: io.signal }));

    const problem = await problemOf(engine, sync, record);
    if (problem !== undefined) throw new CommandError(`It is set aside again: ${problem}`);
  }

  io.success('The record is delivered.');
}

export async function reconcileAll(
  context: CommandContext,
  id: string | undefined,
  isDryRun: boolean,
): Promise<object[]> {
  const { engine, io } = context;
  const all: (ReconcileReport & { sync: string; table: string })[] = [];

  try {
    await forEachSync(context, id, async (sync) => {
      const tables = await spin(`Comparing ${sync.id}`, () =>
        reconcileSync(engine, sync, { isDryRun, signal: io.signal }),
      );
      all.push(...tables.map((findings) => ({ sync: sync.id, ...findings })));
      if (!isDryRun) await assertNoneAside(context, sync);
    });
  } finally {
    if (all.length > 0 && !wantsResult()) showFindings(context, all);
  }

  const count = all.reduce((sum, { missing, different, extra }) => sum + missing + different + extra, 0);
  if (count > 0)
    io.success(
      isDryRun ? `Without --dry-run, this repairs ${countOf(count, 'row')}.` : `Repaired ${countOf(count, 'row')}.`,
    );
  else if (all.length > 0) io.success('There is nothing to repair.');

  return all;
}

function showFindings({ io }: CommandContext, all: (ReconcileReport & { sync: string; table: string })[]): void {
  io.table(
    ['Sync', 'Table', 'Rows', 'Missing', 'Different', 'Extra'],
    all.map(({ sync, table, rows, missing, different, extra }) => [
      sync,
      table,
      ...[rows, missing, different, extra].map(formatCount),
    ]),
  );

  for (const { sync, table, kept, unidentified } of all) {
    if (kept > 0)
      io.comment(`${sync}: the target keeps ${countOf(kept, 'row')} of ${table} that the sync did not create.`);
    if (unidentified > 0)
      io.warn(`${sync}: ${table} has ${countOf(unidentified, 'row')} without an identifier, and so not sent.`);
  }
}

/** One sync's failure does not stop the others. Paused and disabled syncs are skipped. */
async function forEachSync(
  { engine, io }: CommandContext,
  id: string | undefined,
  work: (sync: Sync) => Promise<void>,
): Promise<void> {
  const syncs = await ownSyncs(engine, id);
  const failures: string[] = [];
  if (syncs.length === 0) io.comment('No sync starts at this platform.');

  for (const sync of syncs) {
    const reason = pauseReason(engine, await readSyncState(engine), sync);
    if (reason) io.warn(`${sync.id} is passed over, because ${reason}.`);
    else
      await work(sync).catch((error: unknown) => {
        if (!hasCode(error, 'sync_failed', 'sync_conflict', 'forbidden')) throw error;
        failures.push(`${sync.id}: ${error.message}`);
      });
  }

  if (failures.length > 0) throw new CommandError(failures.join('\n'));
}

async function assertNoneAside({ engine }: CommandContext, sync: Sync): Promise<void> {
  const left = await countLeft(engine, sync);
  if (left > 0)
    throw new CuecardError(
      'sync_failed',
      `${countOf(left, 'record')} could not be delivered, and all others are. sync:errors says why.`,
    );
}
