// What a person can do to a run from outside. Each starts over if somebody else changed the run first.
import { conflict } from '../conflict.ts';
import type { Run } from '../engine/run.ts';
import type { Attendance } from '../host.ts';
import { cancellation } from '../outcome.ts';
import { hasEnded } from '../record.ts';
import { isRetryable } from '../recording/transitions.ts';
import type { RunRow } from '../store.ts';
import type { Holding } from './holding.ts';
import { endLeftovers, endUnheld, queueRetry } from './unheld.ts';

export async function cancel({ storage, holder, recovery }: Holding, id: string): Promise<void> {
  for (;;) {
    const row = await recovery.current(id);
    if (hasEnded(row.status) && row.status !== 'interrupted') throw conflict(row, 'cancelled');

    if (row.holder) {
      if ((await holder.deliver(row.holder, { type: 'cancel', runId: id })) === 'cancelled') return;
      continue;
    }

    await endLeftovers(storage, id);
    if (await endUnheld(storage, row, cancellation())) return;
  }
}

export async function retry(holding: Holding, id: string, attendance: Attendance, fresh: boolean): Promise<Run> {
  for (;;) {
    const run = await holding.holder.takeOver(await findRetryable(holding, id), attendance, { fresh });
    if (run) return run;
  }
}

export async function retryOrQueue(
  holding: Holding,
  id: string,
  attendance: Attendance,
  fresh: boolean,
): Promise<void> {
  const { host, storage, holder } = holding;

  for (;;) {
    const row = await findRetryable(holding, id);
    const seat = holder.slots.seatFor(id, await host.findCommand(row.command));
    const isDone =
      !seat || (await seat.tryTake())
        ? await holder.takeOver(row, attendance, { fresh, seat })
        : await queueRetry(storage, row, fresh);
    if (isDone) return;
  }
}

export async function resume(
  { holder, recovery }: Holding,
  id: string,
  attendance: Attendance,
): Promise<Run | undefined> {
  for (;;) {
    const row = await recovery.current(id);
    if (hasEnded(row.status)) throw conflict(row, 'resumed');
    if (row.holder) return undefined;

    const run = await holder.takeOver(row, attendance);
    if (run) return run;
  }
}

export async function remove({ storage, recovery }: Holding, id: string, endedBefore?: string): Promise<void> {
  for (;;) {
    const row = await recovery.current(id);
    const isTooRecent = endedBefore !== undefined && (row.finishedAt ?? endedBefore) >= endedBefore;
    if (!hasEnded(row.status) || row.holder || isTooRecent) throw conflict(row, 'deleted');

    if (row.status === 'interrupted') await endLeftovers(storage, id);
    if (await storage.store.runs.remove(row)) return;
  }
}

async function findRetryable({ recovery }: Holding, id: string): Promise<RunRow> {
  const row = await recovery.current(id);
  if (row.holder || !(isRetryable(row.status) || row.status === 'queued')) throw conflict(row, 'retried');

  return row;
}
