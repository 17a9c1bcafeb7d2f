import { CuecardError } from '../../base/errors.ts';
import type { Storage } from '../journal/storage.ts';
import { type Actor, hasEnded } from '../model/record.ts';
import { endUnclaimed, moveUnclaimed } from './unclaimed.ts';

/** Ends a run whose journal no key opens, and erases that. A failed run stays failed, and can no longer be retried. */
export async function abandon(storage: Storage, id: string, by: Actor): Promise<void> {
  const error = new CuecardError(
    'key_invalid',
    'Its key was lost, so it could not go on, and no cleanup has run. Check what it had done before you start it again.',
  );

  for (let isDone = false; !isDone; ) {
    const row = await storage.store.runs.find(id);
    if (row?.status === 'failed') isDone = await moveUnclaimed(storage, row, { type: 'expire' });
    else if (!row || (hasEnded(row.status) && row.status !== 'interrupted')) return;
    else isDone = await endUnclaimed(storage, row, 'cancelled', error, by);
  }
}
