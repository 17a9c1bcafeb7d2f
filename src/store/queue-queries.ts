// The queries about the queue that are the same on both databases. Each takes one time, as the given placeholder.

import { SUSPECT_FROM } from '../run/model/transition.ts';

/** Written as the index `runs_after_crashes` has it. */
export const IS_SUSPECT = `recoveries > ${SUSPECT_FROM - 1}`;

export function suspectsQuery(now: string): string {
  return `SELECT id, recoveries, due_at AS "dueAt" FROM runs
    WHERE status = 'queued' AND ${IS_SUSPECT} AND holder IS NULL AND due_at <= ${now}
    ORDER BY recoveries DESC, id DESC LIMIT 100`;
}

export function surveyQuery(dueBy: string): string {
  return `SELECT status, command, holder, recoveries, CAST(count(*) AS integer) AS count, min(due_at) AS "dueAt" FROM runs
    WHERE status IN ('running', 'queued') AND (due_at IS NULL OR due_at <= ${dueBy})
    GROUP BY status, command, holder, recoveries`;
}
