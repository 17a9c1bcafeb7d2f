// The queue on SQLite. There are no jobs: the queue is two indexes of unclaimed runs, the `queued` and the sleeping
// ones. SQLite cannot wake another process, so each worker polls those and the schedules. Several workers may find the
// same run, and the fenced write with which the handler claims it lets only one win.

import { timeIn } from '../../base/clock.ts';
import { repeat } from '../../base/repeat.ts';
import type { JobHandler, Queue, ScheduleRow, ScheduleTable } from '../../run/model/queue.ts';
import { IS_ASLEEP, IS_SUSPECT, surveyQuery, suspectsQuery } from '../queue-queries.ts';
import type { Connection } from './connection.ts';

const POLL_INTERVAL = 100;

const NEXT_QUEUED = `SELECT id, due_at AS since FROM runs INDEXED BY runs_in_queue
  WHERE status = 'queued' AND holder IS NULL AND due_at <= ? AND command NOT IN (SELECT value FROM json_each(?))
    AND NOT ${IS_SUSPECT}
  ORDER BY due_at, id LIMIT 1`;
const NEXT_ASLEEP = `SELECT id, wake_at AS since FROM runs INDEXED BY runs_asleep
  WHERE ${IS_ASLEEP} AND wake_at <= ? AND command NOT IN (SELECT value FROM json_each(?))
  ORDER BY wake_at, id LIMIT 1`;
const NEXT_RUN = `SELECT * FROM (${NEXT_QUEUED}) UNION ALL SELECT * FROM (${NEXT_ASLEEP}) ORDER BY since, id LIMIT 1`;
const DUE_SCHEDULES = 'SELECT name FROM schedules WHERE next_at <= ? AND name IN (SELECT value FROM json_each(?))';

export function pollingQueue(sql: Connection): Queue {
  /** Returns false if no run is due. */
  async function dispatchRun(handler: JobHandler): Promise<boolean> {
    const saturated = handler.saturatedCommands();
    if (saturated === 'all') return false;

    const values = [timeIn(0), JSON.stringify(saturated)];
    const run = await sql.readOne<{ id: string }>(NEXT_RUN, ...values, ...values);
    if (run) await handler.takeRun(run.id);

    return run !== undefined;
  }

  async function dispatchTicks(handler: JobHandler): Promise<void> {
    if (handler.schedules.length === 0) return;

    const due = await sql.readAll<{ name: string }>(DUE_SCHEDULES, timeIn(0), JSON.stringify(handler.schedules));
    for (const { name } of due) await handler.tick(name);
  }

  return {
    findSuspects: (now) => sql.readAll(suspectsQuery('?'), now),
    survey: (dueBy) => sql.readAll(surveyQuery('?'), dueBy),
    async consume(handler) {
      const polling = repeat(POLL_INTERVAL, async () => {
        await dispatchTicks(handler);
        if (await dispatchRun(handler)) polling.nudge();
      });
      polling.nudge();

      return polling;
    },
  };
}

export function scheduleTable(sql: Connection): ScheduleTable {
  const select = 'SELECT name, cron, time_zone AS timeZone, next_at AS nextAt, skipped FROM schedules';
  const rows = (rest: string, ...values: string[]): ScheduleRow[] =>
    sql
      .all<Omit<ScheduleRow, 'skipped'> & { skipped: string }>(`${select} ${rest}`, ...values)
      .map((row) => ({ ...row, skipped: JSON.parse(row.skipped) }));
  const upsert = `INSERT INTO schedules VALUES (?, ?, ?, ?, ?)
    ON CONFLICT DO UPDATE SET cron = excluded.cron, time_zone = excluded.time_zone, next_at = excluded.next_at
    WHERE (cron, time_zone) != (excluded.cron, excluded.time_zone)`;
  const update = 'UPDATE schedules SET next_at = ?, skipped = ? WHERE name = ? AND next_at = ?';

  return {
    declare: ({ name, cron, timeZone, nextAt, skipped }) =>
      sql.execute(upsert, name, cron, timeZone, nextAt, JSON.stringify(skipped)),
    find: (name) => sql.read(() => rows('WHERE name = ?', name)[0]),
    list: () => sql.read(() => rows('ORDER BY name')),
    advance: (name, from, { nextAt, skipped }) => sql.execute(update, nextAt, JSON.stringify(skipped), name, from),
  };
}
