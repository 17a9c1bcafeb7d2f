// A person's say in a run's rollback.
import { CuecardError } from '../../base/errors.ts';
import { decode } from '../journal/codec.ts';
import type { JournalEntry } from '../journal/entries.ts';
import { readJournal } from '../journal/storage.ts';
import { journalErased } from '../model/errors.ts';
import type { Actor } from '../model/record.ts';
import { pagePlace, type RunRow } from '../model/store.ts';
import { restoreInput } from './claim.ts';
import { endLeftovers, moveUnclaimed } from './unclaimed.ts';
import type { Worker } from './worker.ts';

const REASONS = { running: 'It is rolling back already.', done: 'It has been rolled back.' };

/** Queues a rollback that is available, or another try at one that has failed. */
export async function queueRollback(worker: Worker, id: string, by: Actor): Promise<void> {
  const { storage } = worker;

  for (;;) {
    const row = await findOffered(worker, id);
    const { pages } = await readJournal(storage, id);
    const retry: JournalEntry[] = [
      { type: 'retry', fresh: false, isQueued: true, asksAgain: true, isOfRollback: true },
    ];
    const page =
      row.rollback === 'failed'
        ? { number: pages, sealed: storage.cipher.seal(retry, pagePlace(id, pages)) }
        : undefined;
    const said = `${by.name} asked for ${page ? 'another try at the' : 'a'} rollback.`;

    if (await withLock(worker, row, () => moveUnclaimed(storage, row, { type: 'rollBack' }, page, said))) return;
  }
}

export async function dismissRollback(worker: Worker, id: string, by: Actor): Promise<void> {
  for (;;) {
    const row = await findOffered(worker, id);
    const said = `${by.name} dismissed the rollback. What has not been undone stands.`;

    if (row.rollback === 'failed') await endLeftovers(worker.storage, id);
    if (await moveUnclaimed(worker.storage, row, { type: 'dismiss' }, undefined, said)) return;
  }
}

/** Queues a run that has ended, once it has its command's lock again. It is refused now if another run has that. */
export async function withLock(
  { host, storage }: Worker,
  row: RunRow,
  queue: () => Promise<boolean>,
): Promise<boolean> {
  // A server that runs no commands may not have this one. Its worker takes the lock in any case.
  const command = await host.findCommand(row.command).catch(() => undefined);
  if (!command?.definition.isolated) return queue();

  const { start } = (await readJournal(storage, row.id)).journal;
  if (!start) throw journalErased(row.id);

  const lock = await host.lock(command, await restoreInput(command, decode(start.input), host), row.id);
  return queue().finally(() => lock?.(true));
}

async function findOffered({ recovery }: Worker, id: string): Promise<RunRow> {
  const row = await recovery.current(id);
  const { rollback, rollbackMode, status, holder } = row;
  if ((rollback === 'available' || rollback === 'failed') && !holder) return row;

  const reason =
    rollback === 'running' || rollback === 'done'
      ? REASONS[rollback]
      : rollbackMode === null
        ? `The definition of ${row.command} has no "rollback".`
        : row.finishedAt && !holder
          ? `It has ${status === 'completed' ? 'completed' : 'nothing to undo, or that was dismissed or has expired'}.`
          : 'It has not ended. Cancel it first.';
  throw new CuecardError('run_conflict', `The run ${id} has no rollback to ask for. ${reason}`);
}
