import type {
  LockTable,
  MessageRow,
  MessageTable,
  MigrationTable,
  WorkerRow,
  WorkerTable,
} from '../../run/model/store.ts';
import type { Connection } from './connection.ts';

export function workerTable(sql: Connection): WorkerTable {
  const select =
    'SELECT id, host, pid, started, heartbeat_at AS heartbeatAt, takes_runs AS takesRuns, slots, url FROM workers';
  const rows = (rest: string, ...values: string[]): WorkerRow[] =>
    sql.all<WorkerRow>(`${select} ${rest}`, ...values).map((row) => ({ ...row, takesRuns: Boolean(row.takesRuns) }));
  const insert = 'INSERT OR REPLACE INTO workers VALUES (?, ?, ?, ?, ?, ?, ?, ?)';

  return {
    save: ({ id, host, pid, started, heartbeatAt, takesRuns, slots = 0, url = null }) =>
      sql.execute(insert, id, host, pid, started, heartbeatAt, Number(takesRuns), slots, url),
    find: (id) => sql.read(() => rows('WHERE id = ?', id)[0]),
    list: () => sql.read(() => rows('')),
    remove: (id) =>
      sql.write(() => {
        sql.run('UPDATE runs SET holder = NULL, epoch = epoch + 1 WHERE holder = ?', id);
        sql.run('DELETE FROM locks WHERE worker = ? AND keep IS NULL', id);
        // Keep replies for their senders, who delete them. The next removal deletes those that nobody collected.
        const obsolete = '(worker = ? AND reply IS NULL) OR worker NOT IN (SELECT id FROM workers)';
        sql.run(`DELETE FROM messages WHERE ${obsolete}`, id);
        sql.run('DELETE FROM workers WHERE id = ?', id);
      }),
  };
}

export function lockTable(sql: Connection): LockTable {
  const select = 'SELECT name, token, worker, run_id AS runId, keep FROM locks';
  const update = 'UPDATE locks SET token = ?, worker = ?, run_id = ?, keep = ? WHERE name = ? AND token = ?';

  return {
    find: (name) => sql.readOne(`${select} WHERE name = ?`, name),
    findAll: (names) => sql.readAll(`${select} WHERE name IN (SELECT value FROM json_each(?))`, JSON.stringify(names)),
    take: ({ name, token, worker, runId, keep = null }) =>
      sql.change('INSERT INTO locks VALUES (?, ?, ?, ?, ?) ON CONFLICT DO NOTHING', name, token, worker, runId, keep),
    replace: (current, { token, worker, runId, keep = null }) =>
      sql.change(update, token, worker, runId, keep, current.name, current.token),
    release: ({ name, token }) => sql.execute('DELETE FROM locks WHERE name = ? AND token = ?', name, token),
  };
}

export function messageTable(sql: Connection): MessageTable {
  const fresh = 'worker = ? AND request IS NOT NULL';
  const findFresh = (worker: string): MessageRow[] =>
    sql.all<MessageRow>(`SELECT id, worker, request AS sealed FROM messages WHERE ${fresh} ORDER BY rowid`, worker);

  return {
    post: ({ id, worker, sealed }) => sql.execute('INSERT INTO messages VALUES (?, ?, ?, NULL)', id, worker, sealed),
    async collect(worker) {
      // This is polled many times a second and is nearly always empty, so check before taking the write lock.
      if ((await sql.read(() => findFresh(worker))).length === 0) return [];

      return sql.write(() => {
        const messages = findFresh(worker);
        sql.run(`UPDATE messages SET request = NULL WHERE ${fresh}`, worker);

        return messages;
      });
    },
    reply: (id, sealed) => sql.execute('UPDATE messages SET reply = ? WHERE id = ?', sealed, id),
    findReply: async (id) =>
      (await sql.readOne<{ reply: Uint8Array | null }>('SELECT reply FROM messages WHERE id = ?', id))?.reply ??
      undefined,
    remove: (id) => sql.execute('DELETE FROM messages WHERE id = ?', id),
  };
}

export function migrationTable(sql: Connection): MigrationTable {
  return {
    list: () => sql.readAll('SELECT module, name FROM module_migrations ORDER BY rowid'),
    add: (module, name, at) =>
      sql.execute('INSERT INTO module_migrations VALUES (?, ?, ?) ON CONFLICT DO NOTHING', module, name, at),
  };
}
