import type { ScheduleRow, ScheduleTable } from '../../run/model/queue.ts';
import type { LockTable, MessageTable, MigrationTable, OutboxTable } from '../../run/model/store.ts';
import type { Connection } from './connection.ts';

export function lockTable(sql: Connection): LockTable {
  const select = 'SELECT name, token, worker, run_id AS "runId", keep FROM locks';
  const update = 'UPDATE locks SET token = $3, worker = $4, run_id = $5, keep = $6 WHERE name = $1 AND token = $2';

  return {
    find: (name) => sql.get(`${select} WHERE name = $1`, name),
    findAll: (names) => sql.all(`${select} WHERE name = ANY ($1)`, names),
    take: ({ name, token, worker, runId, keep = null }) =>
      sql.change(
        'INSERT INTO locks VALUES ($1, $2, $3, $4, $5) ON CONFLICT DO NOTHING',
        name,
        token,
        worker,
        runId,
        keep,
      ),
    replace: (current, { token, worker, runId, keep = null }) =>
      sql.change(update, current.name, current.token, token, worker, runId, keep),
    release: ({ name, token }) => sql.execute('DELETE FROM locks WHERE name = $1 AND token = $2', name, token),
  };
}

/** The table is UNLOGGED: after a crash of the database, nobody still waits for a reply. */
export function messageTable(sql: Connection): MessageTable {
  const collect = `WITH fresh AS (UPDATE messages SET is_collected = true WHERE worker = $1 AND NOT is_collected RETURNING *)
    SELECT id, worker, request AS sealed FROM fresh ORDER BY place`;

  return {
    post: ({ id, worker, sealed }) =>
      sql.execute('INSERT INTO messages (id, worker, request) VALUES ($1, $2, $3)', id, worker, sealed),
    collect: (worker) => sql.all(collect, worker),
    reply: (id, sealed) => sql.execute('UPDATE messages SET request = NULL, reply = $2 WHERE id = $1', id, sealed),
    findReply: async (id) =>
      (await sql.get<{ reply: Uint8Array | null }>('SELECT reply FROM messages WHERE id = $1', id))?.reply ?? undefined,
    remove: (id) => sql.execute('DELETE FROM messages WHERE id = $1', id),
  };
}

export function outboxTable(sql: Connection): OutboxTable {
  const claim = `UPDATE outbox SET attempts = attempts + 1, due_at = $3
    WHERE id = (
      SELECT id FROM outbox WHERE receiver = $1 AND due_at <= $2 ORDER BY due_at, place LIMIT 1 FOR UPDATE SKIP LOCKED
    )
    RETURNING id, receiver, body, attempts, due_at AS "dueAt"`;

  return {
    claim: (receiver, now, until) => sql.get(claim, receiver, now, until),
    list: () => sql.all('SELECT id, receiver, body, attempts, due_at AS "dueAt" FROM outbox ORDER BY place'),
    postpone: (id, dueAt) => sql.execute('UPDATE outbox SET due_at = $2 WHERE id = $1', id, dueAt),
    remove: (id) => sql.execute('DELETE FROM outbox WHERE id = $1', id),
    prune: (dueBefore) => sql.execute('DELETE FROM outbox WHERE due_at < $1', dueBefore),
  };
}

export function migrationTable(sql: Connection): MigrationTable {
  return {
    list: () => sql.all('SELECT module, name FROM module_migrations ORDER BY place'),
    add: (module, name, at) =>
      sql.execute('INSERT INTO module_migrations VALUES ($1, $2, $3) ON CONFLICT DO NOTHING', module, name, at),
  };
}

export function scheduleTable(sql: Connection): ScheduleTable {
  const select = 'SELECT name, cron, time_zone AS "timeZone", next_at AS "nextAt", skipped FROM schedules';
  const declare = `INSERT INTO schedules VALUES ($1, $2, $3, $4, $5)
    ON CONFLICT (name) DO UPDATE SET cron = excluded.cron, time_zone = excluded.time_zone, next_at = excluded.next_at
    WHERE (schedules.cron, schedules.time_zone) <> (excluded.cron, excluded.time_zone)`;

  async function rows(rest: string, ...values: string[]): Promise<ScheduleRow[]> {
    const stored = await sql.all<Omit<ScheduleRow, 'skipped'> & { skipped: string }>(`${select} ${rest}`, ...values);

    return stored.map((row) => ({ ...row, skipped: JSON.parse(row.skipped) }));
  }

  return {
    declare: ({ name, cron, timeZone, nextAt, skipped }) =>
      sql.execute(declare, name, cron, timeZone, nextAt, JSON.stringify(skipped)),
    find: async (name) => (await rows('WHERE name = $1', name))[0],
    list: () => rows('ORDER BY name'),
    async advance(name, from, { nextAt, skipped }) {
      const update = 'UPDATE schedules SET next_at = $3, skipped = $4 WHERE name = $1 AND next_at = $2';
      await sql.run(update, name, from, nextAt, JSON.stringify(skipped));
    },
  };
}
