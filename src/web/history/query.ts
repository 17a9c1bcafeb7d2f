// The filters that the list, the export and the counts share.

import { Calendar } from '../../history/days.ts';
import { readFilter } from '../../history/filter.ts';
import { quote } from '../../output/wording.ts';
import type { RunFilter } from '../../run/model/store.ts';
import { refuseRequest } from '../request.ts';
import type { RequestContext } from '../site.ts';

export function filterOf(context: RequestContext): RunFilter {
  const query = context.req.query();

  return readFilter({ ...query, search: query.q }, () => calendarOf(context), refuseRequest);
}

/** The calendar by which a request means its days. */
export function calendarOf(context: RequestContext): Calendar {
  const timeZone = context.req.query('timeZone') || 'UTC';

  try {
    return new Calendar(timeZone);
  } catch {
    return refuseRequest(`${quote(timeZone)} is not a time zone. Use a name such as Europe/Berlin.`);
  }
}
