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

/** Written as the index `runs_asleep` has it. */
export const IS_ASLEEP = "status = 'waiting' AND holder IS NULL AND wake_at IS NOT NULL";

/** Written as the index `runs_at_prompt` has it. */
export const IS_AT_PROMPT = "status = 'waiting' AND prompt <> 'null'";

/** As `needsJournal`. A wake-up for any other run would stay for good. */
export const CAN_GO_ON =
  "(status IN ('queued', 'running', 'waiting') OR expires_at IS NOT NULL OR rollback = 'failed')";

/** For a run with a wake-up. One that is due is left to the queue. */
export function needsWaking(now: string): string {
  return `status = 'waiting' AND holder IS NULL AND (wake_at IS NULL OR wake_at > ${now})`;
}
