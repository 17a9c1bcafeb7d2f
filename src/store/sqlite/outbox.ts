import type { DeliveryRow, OutboxTable } from '../../run/model/store.ts';
import type { Connection } from './connection.ts';

/** Call this in the transaction of the change that the webhooks report. */
export function addDeliveries(sql: Connection, deliveries: readonly DeliveryRow[]): void {
  for (const { id, receiver, body, attempts, dueAt } of deliveries)
    sql.run('INSERT INTO outbox VALUES (?, ?, ?, ?, ?)', id, receiver, body, attempts, dueAt);
}

export function outboxTable(sql: Connection): OutboxTable {
  const select = 'SELECT id, receiver, body, attempts, due_at AS dueAt FROM outbox';
  const findDue = (receiver: string, now: string): DeliveryRow | undefined =>
    sql.get(`${select} WHERE receiver = ? AND due_at <= ? ORDER BY due_at, rowid LIMIT 1`, receiver, now);

  return {
    async claim(receiver, now, until) {
      // This is polled every second and is nearly always empty, so check before taking the write lock.
      if (!(await sql.read(() => findDue(receiver, now)))) return undefined;

      return sql.write(() => {
        const due = findDue(receiver, now);
        if (!due) return undefined;

        sql.run('UPDATE outbox SET attempts = attempts + 1, due_at = ? WHERE id = ?', until, due.id);
        return { ...due, attempts: due.attempts + 1, dueAt: until };
      });
    },
    list: () => sql.readAll(`${select} ORDER BY rowid`),
    postpone: (id, dueAt) => sql.execute('UPDATE outbox SET due_at = ? WHERE id = ?', dueAt, id),
    remove: (id) => sql.execute('DELETE FROM outbox WHERE id = ?', id),
    prune: (dueBefore) => sql.execute('DELETE FROM outbox WHERE due_at < ?', dueBefore),
  };
}
