// What a person can do to a run from outside. Each starts over if somebody else changed the run first.

import { CuecardError } from '../../base/errors.ts';
import type { Execution } from '../engine/execution.ts';
import type { ClientSession } from '../engine/host.ts';
import { assertNotRollingBack, conflict, rollingBack } from '../model/errors.ts';
import { cancellation } from '../model/outcome.ts';
import { type Actor, hasEnded, isRetryable } from '../model/record.ts';
import type { RunRow } from '../model/store.ts';
import { needsJournal } from '../model/transition.ts';
import { withLock } from './rollbacks.ts';
import { stopUnclaimed } from './stopping.ts';
import { endLeftovers, noteTrust, queueRetry } from './unclaimed.ts';
import type { Worker } from './worker.ts';

/** Returns once the run is cancelled, is stopping, or has begun to roll back. A second cancel must not leave that half done. */
export async function cancel(worker: Worker, id: string, by: Actor): Promise<void> {
  let row = await worker.recovery.current(id);
  if (row.endsAs) throw rollingBack(id, 'cancelled');

  for (; !row.endsAs; row = await worker.recovery.current(id)) {
    if (hasEnded(row.status) && row.status !== 'interrupted') throw conflict(row, 'cancelled');
    if (await stop(worker, row, by)) return;
  }
}

/** Returns once the rollback has ended or is stopping. Unless it finishes first, it counts as failed. */
export async function stopRollback(worker: Worker, id: string, by: Actor): Promise<void> {
  let row = await worker.recovery.current(id);
  if (!row.endsAs) throw new CuecardError('run_conflict', `The run ${id} is not rolling back.`);

  while (row.endsAs && !(await stop(worker, row, by))) row = await worker.recovery.current(id);
}

/** Stops the run, or its rollback if `row` shows one. False if the run has moved on since `row` was read. */
async function stop(worker: Worker, row: RunRow, by: Actor): Promise<boolean> {
  if (!row.holder) return stopUnclaimed(worker, row, cancellation(by));

  const request = { type: 'cancel', runId: row.id, by, isOfRollback: row.endsAs !== null } as const;
  return (await worker.send(row.holder, request)) === 'cancelled';
}

export async function retry(worker: Worker, id: string, client: ClientSession, fresh: boolean): Promise<Execution> {
  for (;;) {
    const execution = await worker.claim(await findRetryable(worker, id), client, { fresh });
    if (execution) return execution;
  }
}

export async function retryOrQueue(worker: Worker, id: string, client: ClientSession, fresh: boolean): Promise<void> {
  const { host, storage, limiter } = worker;

  for (;;) {
    const row = await findRetryable(worker, id);
    const permit = limiter.permitFor(id, await host.findCommand(row.command));
    const isDone =
      !permit || (await permit.tryTake())
        ? await worker.claim(row, client, { fresh, permit })
        : await withLock(worker, row, () => queueRetry(storage, row, client.user, fresh));
    if (isDone) return;
  }
}

export async function trustResults(worker: Worker, id: string, by: Actor): Promise<void> {
  for (;;) if (await noteTrust(worker.storage, await findRetryable(worker, id), by)) return;
}

export async function resume(worker: Worker, id: string, client: ClientSession): Promise<Execution | undefined> {
  for (;;) {
    const row = await worker.recovery.current(id);
    if (hasEnded(row.status)) throw conflict(row, 'resumed');
    if (row.holder) return undefined;

    const execution = await worker.claim(row, client);
    if (execution) return execution;
  }
}

export async function remove({ storage, recovery }: Worker, id: string, endedBefore?: string): Promise<void> {
  for (;;) {
    const row = await recovery.current(id);
    const isTooRecent = endedBefore !== undefined && (row.finishedAt ?? endedBefore) >= endedBefore;
    assertNotRollingBack(row, 'deleted');
    if (!hasEnded(row.status) || row.holder || isTooRecent) throw conflict(row, 'deleted');

    const parent = row.parentId && (await storage.store.runs.find(row.parentId));
    if (parent && needsJournal(parent))
      throw new CuecardError(
        'run_conflict',
        `The run ${id} belongs to the run ${parent.id}, which can still go on. Delete that one first.`,
      );

    if (row.status === 'interrupted') await endLeftovers(storage, id);
    if (await storage.store.runs.remove(row)) return;
  }
}

async function findRetryable({ recovery }: Worker, id: string): Promise<RunRow> {
  const row = await recovery.current(id);
  assertNotRollingBack(row, 'retried');
  if (row.holder || !(isRetryable(row.status) || row.status === 'queued')) throw conflict(row, 'retried');

  return row;
}
