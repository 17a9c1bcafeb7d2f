import type { Batch } from './record.ts';
import type { RunRow } from './store.ts';

const MAX_BATCHES = 100;
const MAX_NAMED = 20;

type Batches = Pick<RunRow, 'batches' | 'failedItems'>;

export function isOpenBatch({ state }: Batch): boolean {
  return state === 'running' || state === 'paused';
}

/** A run's batches, with one added or changed. The failures of one that is replaced no longer count. */
export function withBatch({ batches, failedItems }: Readonly<Batches>, batch: Batch): Batches {
  const counted = (each: Batch | undefined): number => (each && each.state !== 'replaced' ? each.failed : 0);
  const index = batches.findIndex(({ id }) => id === batch.id);
  const all = index < 0 ? [...batches, batch] : batches.with(index, batch);
  const forgotten =
    all.length > MAX_BATCHES ? all.find((each) => !isOpenBatch(each) && counted(each) === 0) : undefined;

  return {
    batches: all.filter((each) => each !== forgotten),
    failedItems: failedItems + counted(batch) - counted(batches[index]),
  };
}

/** Names the items of a batch that a crash or a stop has cut off. */
export function describeCutOff(name: string, keys: readonly string[]): string {
  const rest = keys.length > MAX_NAMED ? `, and ${keys.length - MAX_NAMED} more` : '';
  const named = keys.slice(0, MAX_NAMED).map((key) => JSON.stringify(key));

  return `These items of ${JSON.stringify(name)} were under way: ${named.join(', ')}${rest}.`;
}
