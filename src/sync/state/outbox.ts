// The outbox of changes that wait to be sent. Entries are deleted by id instead of being read from a cursor, because a
// transaction that commits late can add an entry with a lower id.
import type { Session } from '../database/database.ts';
import { join, raw, type Sql, sql } from '../database/sql.ts';
import { chunksOf, packRow, type Row } from '../values.ts';

/**
 * A `change` holds a trigger's row images. A `refresh` holds a key, and perhaps a former one, and sends the current
 * row. A `purge` deletes a record that reconciliation found only at the target.
 */
export interface NewOutboxEntry {
  kind: 'change' | 'refresh' | 'purge';
  stream: string;
  oldRow: string | null;
  newRow: string | null;
}

export interface OutboxEntry extends NewOutboxEntry {
  id: number;
  /** The `platform/table` pairs that the change has passed through, as JSON. It is never sent back to those. */
  via: string | null;
  madeAt: number;
}

/** A change that has waited for fewer milliseconds than this does not count as behind. */
export const USUAL_LAG = 2000;
const ROWS_PER_STATEMENT = 500;

export function refreshOf(stream: string, key: Row, formerKey?: Row): NewOutboxEntry {
  const packed = (row: Row): string => JSON.stringify(packRow(row));

  return { kind: 'refresh', stream, oldRow: formerKey ? packed(formerKey) : null, newRow: packed(key) };
}

export async function enqueue(session: Session, orders: readonly NewOutboxEntry[]): Promise<void> {
  for (const chunk of chunksOf(orders, ROWS_PER_STATEMENT)) {
    const now = BigInt(Date.now());
    const rows = chunk.map(({ stream, kind, oldRow, newRow }) => sql`(${join([stream, kind, oldRow, newRow, now])})`);
    await session.query(
      sql`INSERT INTO cuecard_sync_outbox (stream, kind, old_row, new_row, made_at) VALUES ${join(rows)}`,
    );
  }
}

/** The oldest entries of some streams: up to `count`, and no more than fill `size` characters. */
export async function readOldest(
  session: Session,
  streams: readonly string[],
  { count, size }: { count: number; size: number },
): Promise<{ entries: OutboxEntry[]; isAll: boolean }> {
  const limit = raw(`ORDER BY id LIMIT ${count}`);
  const ofEach = streams.map(
    (stream) => sql`SELECT * FROM (SELECT id, coalesce(length(old_row), 0) + coalesce(length(new_row), 0) AS size
      FROM cuecard_sync_outbox WHERE stream = ${stream} ${limit}) AS oldest`,
  );
  const heads = await session.query(sql`${join(ofEach, ' UNION ALL ')} ${limit}`);

  let room = size;
  const fitting = heads.filter((head) => {
    const hasRoom = room > 0;
    room -= Number(head.size);

    return hasRoom;
  });
  if (fitting.length === 0) return { entries: [], isAll: true };

  const found = await session.query<OutboxEntry>(sql`
    SELECT id, stream, kind, old_row AS "oldRow", new_row AS "newRow", via, made_at AS "madeAt"
    FROM cuecard_sync_outbox WHERE id IN (${idList(fitting.map(({ id }) => Number(id)))}) ORDER BY id`);

  return {
    entries: found.map((entry) => ({ ...entry, id: Number(entry.id), madeAt: Number(entry.madeAt) })),
    isAll: heads.length < count && fitting.length === heads.length,
  };
}

export async function removeEntries(session: Session, ids: readonly number[]): Promise<void> {
  if (ids.length > 0) await session.query(sql`DELETE FROM cuecard_sync_outbox WHERE id IN (${idList(ids)})`);
}

export async function waitingStreams(session: Session, streams: readonly string[]): Promise<Set<string>> {
  const ofEach = streams.map(
    (stream) => sql`SELECT * FROM (SELECT stream FROM cuecard_sync_outbox WHERE stream = ${stream} LIMIT 1) AS one`,
  );
  const found = streams.length > 0 ? await session.query<{ stream: string }>(join(ofEach, ' UNION ALL ')) : [];

  return new Set(found.map(({ stream }) => stream));
}

/** The number of waiting entries, capped at `most`, and the time of the oldest. */
export async function backlogOf(
  session: Session,
  stream: string,
  most = Number.MAX_SAFE_INTEGER,
): Promise<{ count: number; since: number | null }> {
  const own = sql`FROM cuecard_sync_outbox WHERE stream = ${stream}`;
  const [found] = await session.query(
    sql`SELECT (SELECT count(*) FROM (SELECT 1 ${own} LIMIT ${raw(`${most}`)}) AS counted) AS amount,
      (SELECT made_at ${own} ORDER BY id LIMIT 1) AS since`,
  );

  return { count: Number(found?.amount), since: found?.since ? Number(found.since) : null };
}

function idList(ids: readonly number[]): Sql {
  return raw(ids.join());
}
