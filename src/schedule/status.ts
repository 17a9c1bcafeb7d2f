// The status of schedules: their next ticks and their last runs.

import type { AppRuntime } from '../app/runtime.ts';
import type { Actor } from '../command/actor.ts';
import { identityOf } from '../run/model/people.ts';
import type { SkippedTick } from '../run/model/queue.ts';
import type { RunQuery, RunRow } from '../run/model/store.ts';
import { readSchedules } from './config.ts';
import { nextTick } from './timing.ts';

export interface ScheduleStatus {
  name: string;
  command: string;
  cron: string;
  timeZone: string;
  nextAt: string | null;
  /** Newest first. */
  lastRuns: Pick<
    RunRow,
    'id' | 'status' | 'startedAt' | 'finishedAt' | 'waits' | 'failedItems' | 'rollback' | 'undoSteps'
  >[];
  /** The last tick that started no run. */
  skipped: SkippedTick | null;
}

const SHOWN_RUNS = 5;

export function actorOf(name: string): Actor {
  return { type: 'schedule', id: name, name };
}

/** The query for the runs of a schedule's ticks. Their children have the same starter, and are left out. */
export function startedBy(name: string): Omit<RunQuery, 'limit'> {
  return { viewer: { identity: identityOf(actorOf(name)), roles: [], barredCommands: [] }, parentId: null };
}

/** `only` leaves out the runs that the reader may not see. */
export async function scheduleStatuses(
  runtime: AppRuntime,
  only: (runs: RunRow[]) => Promise<RunRow[]> = async (runs) => runs,
): Promise<ScheduleStatus[]> {
  const schedules = readSchedules(runtime.config.schedule);
  if (schedules.length === 0) return [];

  const runs = await runtime.runs();
  const rows = await runs.store.schedules.list();
  const statuses: ScheduleStatus[] = [];

  for (const { name, command, cron, timeZone } of schedules) {
    const lastRuns = await only(await runs.store.runs.listRows({ ...startedBy(name), limit: SHOWN_RUNS }));

    statuses.push({
      name,
      command,
      cron,
      timeZone,
      nextAt: nextTick({ cron, timeZone }, Date.now()),
      lastRuns: lastRuns.map(({ id, status, startedAt, finishedAt, waits, failedItems, rollback, undoSteps }) => ({
        id,
        status,
        startedAt,
        finishedAt,
        waits,
        failedItems,
        rollback,
        undoSteps,
      })),
      skipped: rows.find((row) => row.name === name)?.skipped ?? null,
    });
  }

  return statuses;
}
