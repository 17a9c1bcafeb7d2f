import { setImmediate as nextTurn } from 'node:timers/promises';
import { timeIn } from '../base/clock.ts';
import { hasCode } from '../base/errors.ts';
import { inPages } from '../base/pages.ts';
import type { Runs } from '../run/index.ts';
import { hasEnded } from '../run/model/record.ts';
import type { RunFilter, RunSummary } from '../run/model/store.ts';

interface Pruning {
  /** Milliseconds since a run's end. */
  olderThan: number;
  filter?: Pick<RunFilter, 'status' | 'command'>;
  dryRun?: boolean;
  signal: AbortSignal;
}

const READ_AT_ONCE = 500;

/** Deletes the runs that ended long enough ago, with their files. Resolves to their number for each command. */
export async function prune(runs: Runs, { olderThan, filter, dryRun, signal }: Pruning): Promise<Map<string, number>> {
  const until = timeIn(-olderThan);
  const isDue = ({ status, finishedAt }: RunSummary): boolean => hasEnded(status) && (finishedAt ?? until) < until;
  const counts = new Map<string, number>();

  for await (const page of inPages(READ_AT_ONCE, (next) =>
    runs.store.runs.listSummaries({ ...filter, until, ...next }),
  )) {
    for (const { id, command } of page.filter(isDue)) {
      if (signal.aborted) return counts;
      if (dryRun || (await deleteIfEnded(runs, id, until))) counts.set(command, (counts.get(command) ?? 0) + 1);
    }
  }

  return counts;
}

/** False for a run that has not ended, or not before that time, or that has gone meanwhile. */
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
