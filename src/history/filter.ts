import { isRunId } from '../base/ids.ts';
import { listOf, quote } from '../base/wording.ts';
import { ORIGINS, RUN_STATUSES } from '../run/model/record.ts';
import type { RunFilter } from '../run/model/store.ts';
import { addDays, type Calendar, isDay } from './days.ts';

/** A filter as the user typed it. Empty members are ignored. */
export type GivenFilter = { [Name in keyof RunFilter]?: string | undefined };

type Refuse = (problem: string) => never;

const LONGEST_SEARCH = 200;
const TIME = /^T\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)$/;

/** Checks a filter, and turns its days into times. Both `since` and `until` include the day that they name. */
export function readFilter(given: GivenFilter, calendar: () => Calendar, refuse: Refuse): RunFilter {
  function oneOf<Choice extends string>(what: string, choices: readonly Choice[], text = ''): Choice | undefined {
    const choice = choices.find((each) => each === text);

    return text && !choice ? refuse(`${quote(text)} is not ${what}. Use ${listOf(choices, 'or')}.`) : choice;
  }

  function timeOf(text: string | undefined, daysLater: number): string | undefined {
    if (!text) return undefined;
    if (isDay(text)) return calendar().startOf(addDays(text, daysLater));

    const isTime = isDay(text.slice(0, 10)) && TIME.test(text.slice(10)) && !Number.isNaN(Date.parse(text));
    return isTime
      ? new Date(text).toISOString()
      : refuse(`${quote(text)} is not a date. Use a day such as 2030-01-31, or a time such as 2030-01-31T09:30:00Z.`);
  }

  function parentOf(text: string | undefined): RunFilter['parentId'] {
    if (!text) return undefined;
    if (text === 'none') return null;

    return isRunId(text) ? text : refuse(`${quote(text)} is not a parent. Use the id of a run, or none.`);
  }

  const search = given.search?.trim();
  if (search && search.length > LONGEST_SEARCH) refuse(`Search for ${LONGEST_SEARCH} characters at most.`);

  return {
    status: oneOf('a status', RUN_STATUSES, given.status),
    origin: oneOf('an origin', ORIGINS, given.origin),
    command: given.command,
    user: given.user,
    parentId: parentOf(given.parentId),
    since: timeOf(given.since, 0),
    until: timeOf(given.until, 1),
    search,
  };
}
