import { firstIdAt } from '../base/ids.ts';
import type { RunQuery } from '../run/model/store.ts';

/** An id starts with its creation time, which is within this many milliseconds of the run's start. */
const ID_TOLERANCE = 10_000;

/** Converts a query's time filters to a range of ids, because every index is sorted by id. */
export function idRangeOf({ since, until, before }: RunQuery): Record<'lowest' | 'beyond', string | undefined> {
  const [beyond] = [before, until && firstIdAt(Date.parse(until) + ID_TOLERANCE)].filter(Boolean).sort();

  return { lowest: since && firstIdAt(Date.parse(since) - ID_TOLERANCE), beyond };
}
