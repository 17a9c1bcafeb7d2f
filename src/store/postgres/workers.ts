import { timeIn } from '../../base/clock.ts';
import type { WorkerRow, WorkerTable } from '../../run/model/store.ts';
import type { Connection } from './connection.ts';
import { startHeartbeatThread } from './heartbeat-thread.ts';
import { MIGRATIONS } from './schema.ts';

/** A heartbeat's age uses only the database's clock, and excludes the time that the database was down. */
const SELECT = `SELECT id, host, pid, started, takes_runs AS "takesRuns", slots, url,
    1000 * extract(epoch FROM clock_timestamp() - greatest(heartbeat_at, pg_postmaster_start_time()))::float8 AS silence
  FROM workers`;
const SAVE = `INSERT INTO workers VALUES ($1, $2, $3, $4, clock_timestamp(), $5, $6, ${MIGRATIONS.length}, $7)
  ON CONFLICT (id) DO UPDATE
  SET heartbeat_at = excluded.heartbeat_at, takes_runs = excluded.takes_runs, slots = excluded.slots, url = excluded.url`;
/** One statement, so that a process which is paused halfway keeps no lock. */
const REMOVE = `WITH worker AS (DELETE FROM workers WHERE id = $1),
    turn AS (SELECT pg_advisory_xact_lock(hashtext('cuecard worker'), hashtext($1))),
    locks AS (DELETE FROM locks WHERE worker = $1 AND keep IS NULL),
    messages AS (DELETE FROM messages WHERE (worker = $1 AND reply IS NULL) OR worker NOT IN (SELECT id FROM workers))
  UPDATE runs SET holder = NULL, epoch = epoch + 1 WHERE EXISTS (SELECT FROM turn) AND holder = $1`;

export function workerTable(sql: Connection): WorkerTable & { close(): Promise<unknown> } {
  const heartbeats = new Map<string, () => Promise<unknown>>();

  async function rows(rest: string, ...values: string[]): Promise<WorkerRow[]> {
    const stored = await sql.all<Omit<WorkerRow, 'heartbeatAt'> & { silence: number }>(`${SELECT} ${rest}`, ...values);

    return stored.map(({ silence, ...worker }) => ({ ...worker, heartbeatAt: timeIn(-silence) }));
  }

  return {
    async save({ id, host, pid, started, takesRuns, slots = 0, url = null }) {
      await sql.run(SAVE, id, host, pid, started, takesRuns, slots, url);
      if (!heartbeats.has(id)) heartbeats.set(id, startHeartbeatThread(sql, id));
    },
    find: async (id) => (await rows('WHERE id = $1', id))[0],
    list: () => rows(''),
    remove: (id) => sql.execute(REMOVE, id),
    close: () => Promise.all([...heartbeats.values()].map((stop) => stop())),
  };
}
