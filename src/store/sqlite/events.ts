import { isLandmark, type RunEvent } from '../../run/model/record.ts';
import type { Connection } from './connection.ts';

/** A page of events ends early once it holds this many characters. */
const PAGE_LENGTH = 1024 * 1024;

export function addEvent(sql: Connection, id: string, event: RunEvent): void {
  const insert = 'INSERT INTO events VALUES (?, ?, ?, ?, ?)';

  sql.run(insert, id, event.number, event.type, Number(isLandmark(event)), JSON.stringify(event));
}

export function readEvents(sql: Connection, id: string, after: number, limit: number): RunEvent[] {
  const query = 'SELECT body FROM events WHERE run_id = ? AND number > ? ORDER BY number LIMIT ?';
  const events: RunEvent[] = [];
  let length = 0;

  for (const { body } of sql.iterate<{ body: string }>(query, id, after, limit)) {
    events.push(JSON.parse(body));
    length += body.length;
    if (length >= PAGE_LENGTH) break;
  }

  return events;
}

export function readTail(sql: Connection, id: string, after: number, limit: number, size: number): RunEvent[] {
  const skipTo = lastBeforeTail(sql, id, after, size);
  const query = `SELECT body FROM events INDEXED BY landmarks
    WHERE run_id = ? AND is_landmark AND number > ? AND number <= ? ORDER BY number LIMIT ?`;
  const landmarks = sql.all<{ body: string }>(query, id, after, skipTo, limit);

  return [...landmarks.map(({ body }) => JSON.parse(body)), ...readEvents(sql, id, skipTo, limit - landmarks.length)];
}

function lastBeforeTail(sql: Connection, id: string, after: number, size: number): number {
  const query =
    'SELECT number, octet_length(body) AS bytes FROM events WHERE run_id = ? AND number > ? ORDER BY 1 DESC';
  let room = size;

  for (const { number, bytes } of sql.iterate<{ number: number; bytes: number }>(query, id, after)) {
    room -= bytes;
    if (room <= 0) return number - 1;
  }

  return after;
}
