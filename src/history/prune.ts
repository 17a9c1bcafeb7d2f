import { setImmediate as nextTurn } from 'node:timers/promises';
import { timeIn } from '../base/clock.ts';
import { hasCode } from '../base/errors.ts';
import { inPages } from '../base/pages.ts';
import type { Runs } from '../run/index.ts';
import { hasEnded } from '../run/model/record.ts';
import type { RunFilter, RunSummary, RunTable } from '../run/model/store.ts';
import { needsJournal } from '../run/model/transition.ts';

interface Pruning {
  /** Milliseconds since a run's end. */
  olderThan: number;
  filter?: Pick<RunFilter, 'status' | 'command'>;
  dryRun?: boolean;
  signal: AbortSignal;
}

type Prunable = Pick<RunSummary, 'id' | 'command' | 'parentId'>;

const READ_AT_ONCE = 500;

/** Deletes the runs that ended long enough ago, with their files. Resolves to their number for each command. */
export async function prune(runs: Runs, { olderThan, filter, dryRun, signal }: Pruning): Promise<Map<string, number>> {
  const table = runs.store.runs;
  const until = timeIn(-olderThan);
  const isDue = ({ status, finishedAt }: RunSummary): boolean => hasEnded(status) && (finishedAt ?? until) < until;
  const counts = new Map<string, number>();
  /** Children come before their parent, which may still need them. So they get another try once it is deleted. */
  const spared = new Map<string, Prunable[]>();

  async function remove({ id, command, parentId }: Prunable, isParentGone = false): Promise<void> {
    if (signal.aborted) return;

    if (await (dryRun ? couldDelete(table, id, isParentGone) : deleteIfEnded(runs, id, until))) {
      counts.set(command, (counts.get(command) ?? 0) + 1);
      for (const child of spared.get(id) ?? []) await remove(child, true);
      spared.delete(id);
    } else if (parentId) {
      const siblings = spared.get(parentId) ?? [];
      siblings.push({ id, command, parentId });
      spared.set(parentId, siblings);
    }
  }

  for await (const page of inPages(READ_AT_ONCE, (next) => table.listSummaries({ ...filter, until, ...next }))) {
    for (const run of page.filter(isDue)) await remove(run);
    if (signal.aborted) break;
  }

  return counts;
}

/** What `Runs.delete` would decide for a run that has ended. */
async function couldDelete(table: RunTable, id: string, isParentGone: boolean): Promise<boolean> {
  const row = await table.find(id);
  if (!row || row.rollback === 'failed') return false;

  const parent = row.parentId && !isParentGone && (await table.find(row.parentId));
  return !parent || !needsJournal(parent);
}

/** False for a run that has not ended, or not before that time, is still needed, or has gone meanwhile. */
export async function deleteIfEnded(runs: Runs, id: string, endedBefore?: string): Promise<boolean> {
  try {
    await nextTurn();
    await runs.delete(id, endedBefore);

    return true;
  } catch (error) {
    if (hasCode(error, 'run_conflict', 'run_not_found')) return false;
    throw error;
  }
}
