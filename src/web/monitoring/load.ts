// How busy the servers and workers are, and why runs stay queued. It is read from the store, so it holds for them all.

import type { AppRuntime } from '../../app/runtime.ts';
import { timeIn } from '../../base/clock.ts';
import { livenessOf } from '../../run/model/liveness.ts';
import type { QueueReason, RunGroup } from '../../run/model/queue.ts';
import type { RunRow, Store } from '../../run/model/store.ts';
import { MAX_RECOVERIES, SUSPECT_FROM } from '../../run/model/transition.ts';

/** A run that waits for a lock is put off by this many milliseconds at a time, and still counts as due. */
const DUE_WITHIN = 1000;

export interface QueueCause {
  /** Null for a run that is not queued, not yet due, or about to begin. */
  reason: QueueReason | null;
  /** With `no_slot` and `command_limit`: how many runs may work at once. */
  limit: number | null;
}

export interface Load {
  slots: number;
  used: number;
  /** The runs that are due, in groups. */
  queued: (RunGroup & QueueCause)[];
}

const NO_CAUSE: QueueCause = { reason: null, limit: null };

export async function readLoad(runtime: AppRuntime, store: Store): Promise<Load> {
  const groups = await store.queue.survey(timeIn(DUE_WITHIN));
  const running = groups.filter(({ status }) => status === 'running');
  const workers = (await store.workers.list())
    .filter((worker) => worker.takesRuns && livenessOf(worker) === 'alive')
    .map(({ id, slots = 0 }) => ({ slots, working: running.filter(({ holder }) => holder === id) }));
  const working = workers.flatMap((worker) => worker.working);
  const withRoom = workers.filter((worker) => countOf(worker.working) < worker.slots);
  const slots = workers.reduce((sum, worker) => sum + worker.slots, 0);

  async function causeOf({ command, recoveries }: RunGroup): Promise<QueueCause> {
    const because = (reason: QueueReason, limit: number | null = null): QueueCause => ({ reason, limit });
    if (workers.length === 0) return because('no_worker');

    // A command that cannot be loaded is reported by the worker that takes its run.
    const { concurrency, isolated } = (await runtime.findCommand(command).catch(() => undefined))?.definition ?? {};
    if (concurrency && countOf(working.filter((group) => group.command === command)) >= concurrency)
      return because('command_limit', concurrency);
    if (withRoom.length === 0) return because('no_slot', slots);

    const isReserved = withRoom.every((worker) => worker.working.some((group) => group.recoveries >= MAX_RECOVERIES));
    if (isReserved || recoveries >= SUSPECT_FROM) return because('recovery');

    return isolated ? because('locked') : NO_CAUSE;
  }

  const due = groups.filter(({ status }) => status === 'queued');
  const queued = await Promise.all(due.map(async (group) => ({ ...group, ...(await causeOf(group)) })));

  return { slots, used: countOf(working), queued };
}

export async function whyQueued(runtime: AppRuntime, store: Store, run: RunRow): Promise<QueueCause> {
  if (run.status !== 'queued' || (run.dueAt ?? '') > timeIn(DUE_WITHIN)) return NO_CAUSE;

  const { queued } = await readLoad(runtime, store);
  const { reason, limit } =
    queued.find(({ command, recoveries }) => command === run.command && recoveries === run.recoveries) ?? NO_CAUSE;

  return { reason, limit };
}

export function countOf(groups: RunGroup[]): number {
  return groups.reduce((sum, { count }) => sum + count, 0);
}
