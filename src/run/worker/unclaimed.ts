// Changes to a run that no live process holds. Each gives false if somebody else changed the run first.

import { timeIn } from '../../base/clock.ts';
import { CuecardError } from '../../base/errors.ts';
import { readJournal } from '../journal/journal-pages.ts';
import type { Storage } from '../journal/storage.ts';
import { describeError, expiry, type Outcome, outcomeOf } from '../model/outcome.ts';
import { isRetryable } from '../model/record.ts';
import type { RunChange, RunRow } from '../model/store.ts';
import { pagePlace } from '../model/store.ts';
import { endedFields, queuedFields, RETRIED_FIELDS, retryEntries } from '../model/transition.ts';

/** A step that kills its process would otherwise do so for ever. */
const MOST_RECOVERIES = 3;

export function endUnheld(storage: Storage, row: RunRow, outcome: Outcome): Promise<boolean> {
  const fields = endedFields(outcome, row.currentStep, describeError(outcome.error), storage.expireAfter);

  return change(storage, row, { fields, journal: isRetryable(outcome.status) ? undefined : null });
}

/** For a run whose process died at work. */
export function interruptUnheld(storage: Storage, row: RunRow): Promise<boolean> {
  if (row.idempotent && row.recoveries < MOST_RECOVERIES)
    return change(storage, row, { fields: { ...queuedFields(storage.expireAfter), recoveries: row.recoveries + 1 } });

  const message = 'Its process stopped while it was working. Check what the step had done, then retry it.';
  return endUnheld(storage, row, outcomeOf('interrupted', new CuecardError('interrupted', message)));
}

/** Lets other queued runs go first. Its expiry stays as it is. */
export function postponeUnheld(storage: Storage, row: RunRow, delay: number): Promise<boolean> {
  return change(storage, row, { fields: { dueAt: timeIn(delay) } });
}

/** Queues a person's retry. A run that was queued already is only made due. */
export async function queueRetry(storage: Storage, row: RunRow, fresh: boolean): Promise<boolean> {
  if (row.status === 'queued' && !fresh) return postponeUnheld(storage, row, 0);

  const { journal, pages } = await readJournal(storage, row.id);
  if (!journal.start) throw journalErased(row.id);

  const sealed = storage.cipher.seal(retryEntries(fresh, true), pagePlace(row.id, pages));
  const fields = { ...RETRIED_FIELDS, ...queuedFields(storage.expireAfter) };
  return change(storage, row, { fields, journal: { number: pages, sealed } });
}

export function journalErased(id: string): CuecardError {
  return new CuecardError('run_expired', `The run ${id} can no longer be continued. Start the command again.`);
}

/** A failed run stays failed, and only loses what a retry would need. */
export function expireUnheld(storage: Storage, row: RunRow): Promise<boolean> {
  if (row.status !== 'failed') return endUnheld(storage, row, expiry(row));

  return change(storage, row, { fields: { expiresAt: null }, journal: null });
}

/** Ends the programs that the run's dead holder left behind. Without the right key they cannot be known. */
export async function endLeftovers(storage: Storage, id: string): Promise<void> {
  const read = await readJournal(storage, id).catch(() => undefined);

  await read?.journal.endLeftoverGroups();
}

async function change(storage: Storage, row: RunRow, { fields, journal }: RunChange): Promise<boolean> {
  const { status = row.status } = fields;
  const events =
    status === row.status
      ? []
      : [{ number: row.lastEvent + 1, at: new Date().toISOString(), type: 'status' as const, status }];
  const changed = { ...fields, holder: null, epoch: row.epoch + 1, lastEvent: row.lastEvent + events.length };
  const deliveries = storage.courier?.deliveriesFor(row, { ...row, ...changed });

  const isStored = await storage.store.runs.commit(row, { fields: changed, events, journal, deliveries });
  if (isStored && deliveries?.length) storage.courier?.wake();
  if (isStored && status !== row.status) storage.onStatus({ ...row, ...changed }, row.status);
  if (isStored) storage.onChange({ ...row, ...changed });

  return isStored;
}
