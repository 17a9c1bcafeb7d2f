import type { Access } from '../../access/access.ts';
import { inPages } from '../../base/pages.ts';
import { addDays, type Calendar } from '../../history/days.ts';
import type { RunFilter, RunTable } from '../../run/model/store.ts';

const DEFAULT_DAYS = 30;
const MAX_DAYS = 92;
/** `web.authorize` is asked about each run, so the database cannot do the counting. */
const MAX_COUNTED = 20_000;
const PAGE_SIZE = 500;

/** Counts the runs that a user may read, by the day on which they started. */
export async function countDays(table: RunTable, access: Access, filter: RunFilter, calendar: Calendar) {
  const days = daysOf(filter, calendar).map((day) => ({ day, start: calendar.startOf(day), runs: 0, failures: 0 }));
  const [first] = days;
  if (!first) return { days: [], partial: false };

  const since = filter.since && filter.since > first.start ? filter.since : first.start;
  const query = { ...filter, since, viewer: await access.viewer() };
  let read = 0;

  for await (const page of inPages(PAGE_SIZE, (next) => table.listSummaries({ ...query, ...next }))) {
    read += page.length;
    if (read > MAX_COUNTED) break;

    for (const { startedAt, status } of await access.filter('read', page)) {
      const counts = days.findLast(({ start }) => start <= startedAt) ?? first;
      counts.runs++;
      if (status === 'failed' || status === 'interrupted') counts.failures++;
    }
  }

  return { days: days.map(({ start, ...counts }) => counts), partial: read > MAX_COUNTED };
}

function daysOf({ since, until }: RunFilter, calendar: Calendar): string[] {
  const last = calendar.dayOf(Math.min(Date.now(), until ? Date.parse(until) - 1 : Infinity));
  const first = since ? calendar.dayOf(Date.parse(since)) : '';
  const length = since ? MAX_DAYS : DEFAULT_DAYS;

  return Array.from({ length }, (_, index) => addDays(last, index + 1 - length)).filter((day) => day >= first);
}
