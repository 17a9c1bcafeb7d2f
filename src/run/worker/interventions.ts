// What a person can do to a run from outside. Each starts over if somebody else changed the run first.

import type { Execution } from '../engine/execution.ts';
import type { ClientSession } from '../engine/host.ts';
import { conflict } from '../model/errors.ts';
import { cancellation } from '../model/outcome.ts';
import { hasEnded, isRetryable } from '../model/record.ts';
import type { RunRow } from '../model/store.ts';
import type { Holding } from './holding.ts';
import { endLeftovers, endUnclaimed, queueRetry } from './unclaimed.ts';

export async function cancel({ storage, holder, recovery }: Holding, id: string): Promise<void> {
  for (;;) {
    const row = await recovery.current(id);
    if (hasEnded(row.status) && row.status !== 'interrupted') throw conflict(row, 'cancelled');

    if (row.holder) {
      if ((await holder.deliver(row.holder, { type: 'cancel', runId: id })) === 'cancelled') return;
      continue;
    }

    await endLeftovers(storage, id);
    if (await endUnclaimed(storage, row, 'cancelled', cancellation().error)) return;
  }
}

export async function retry(holding: Holding, id: string, client: ClientSession, fresh: boolean): Promise<Execution> {
  for (;;) {
    const run = await holding.holder.takeOver(await findRetryable(holding, id), client, { fresh });
    if (run) return run;
  }
}

export async function retryOrQueue(holding: Holding, id: string, client: ClientSession, fresh: boolean): Promise<void> {
  const { host, storage, holder } = holding;

  for (;;) {
    const row = await findRetryable(holding, id);
    const seat = holder.limiter.seatFor(id, await host.findCommand(row.command));
    const isDone =
      !seat || (await seat.tryTake())
        ? await holder.takeOver(row, client, { fresh, seat })
        : await queueRetry(storage, row, fresh);
    if (isDone) return;
  }
}

export async function resume(
  { holder, recovery }: Holding,
  id: string,
  client: ClientSession,
): Promise<Execution | undefined> {
  for (;;) {
    const row = await recovery.current(id);
    if (hasEnded(row.status)) throw conflict(row, 'resumed');
    if (row.holder) return undefined;

    const run = await holder.takeOver(row, client);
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
