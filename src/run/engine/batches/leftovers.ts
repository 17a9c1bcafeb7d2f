// The items that an earlier execution of a batch has left unfinished.
import { CuecardError } from '../../../base/errors.ts';
import type { EachRequest } from '../../../command/each.ts';
import type { OperationRef } from '../../journal/recorder.ts';
import { describeCutOff } from '../../model/batches.ts';
import type { ItemRow, ItemStatus } from '../../model/items.ts';
import { outcomeOf } from '../../model/outcome.ts';
import type { ReplayScope } from '../replay-scope.ts';
import { itemPath } from './item.ts';
import type { BatchStore } from './memory-batch.ts';

const PAGE = 500;

export async function* itemsWith(store: BatchStore, statuses: ItemStatus[]): AsyncGenerator<ItemRow> {
  for (let after: number | undefined = 0; after !== undefined; ) {
    const page: ItemRow[] = await store.list({ statuses, after, limit: PAGE });
    yield* page;
    after = page[PAGE - 1]?.number;
  }
}

/**
 * Gives the items that were waiting, by number, and go on from there. Those that were working run again if that is
 * safe or a person has asked for it. Else the run is interrupted.
 */
export async function findWaitingItems(
  scope: ReplayScope,
  { key, recorded }: OperationRef,
  request: EachRequest,
  store: BatchStore,
): Promise<Map<number, ItemRow>> {
  const waiting = new Map<number, ItemRow>();
  const cutOff: string[] = [];

  for await (const item of recorded ? itemsWith(store, ['running', 'waiting']) : []) {
    const isParked = item.status === 'waiting' && store.isParked(itemPath(key, item.digest));

    if (request.children || store.wasIdle || isParked) waiting.set(item.number, item);
    else cutOff.push(item.key);
  }

  if (cutOff.length === 0 || recorded?.isRetried || (request.idempotent && scope.mayRepeat)) return waiting;

  const message = `Its process stopped while it was working. ${describeCutOff(request.name, cutOff)} Check what they did, then retry.`;
  return scope.owner.context.cancellation.halt({
    ...outcomeOf('interrupted', new CuecardError('interrupted', message)),
    needsPerson: true,
  });
}
