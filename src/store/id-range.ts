import { firstIdAt } from '../base/ids.ts';
import type { RunQuery } from '../run/model/store.ts';

/** An id begins with the time at which it was made, which is this close to the run's start. */
const ID_TOLERANCE = 10_000;

/** A query's times as a range of ids, which every index is sorted by. */
export function idRangeOf({ since, until, before }: RunQuery): Record<'lowest' | 'beyond', string | undefined> {
  const [beyond] = [before, until && firstIdAt(Date.parse(until) + ID_TOLERANCE)].filter(Boolean).sort();

  return { lowest: since && firstIdAt(Date.parse(since) - ID_TOLERANCE), beyond };
}
