// Sync's dead-letter queue: the records that were set aside. Each is stored as the outbox entry that retries it.
import type { Database, Session } from '../database/database.ts';
import { join, raw, type Sql, sql } from '../database/sql.ts';
import { chunksOf } from '../values.ts';
import { enqueue, type NewOutboxEntry } from './outbox.ts';

export interface AsideRecord extends NewOutboxEntry {
  record: string;
  problem: string;
  attempts: number;
  madeAt: number;
}

/** Early retries help when a parent row is still on its way. After the last, an operator or the backup job retries. */
const RETRY_DELAYS = [1000, 4000, 15_000, 60_000, 600_000];
const PAGE = 500;
const COLUMNS = ['kind', 'old_row', 'new_row', 'problem', 'attempts', 'made_at', 'retry_at'];

export async function findAside(session: Session, stream: string, records: readonly string[]): Promise<AsideRecord[]> {
  const isAny = (await listAside(session, [stream], 1)).length > 0;

  return isAny && records.length > 0 ? select(session, sql`stream = ${stream} AND record IN (${join(records)})`) : [];
}

export function listAside(
  session: Session,
  streams: readonly string[],
  limit: number,
  offset = 0,
): Promise<AsideRecord[]> {
  const range = raw(`LIMIT ${limit} OFFSET ${offset}`);

  return select(session, sql`stream IN (${join(['', ...streams])}) ORDER BY stream, record ${range}`);
}

export async function countAside(session: Session, stream: string): Promise<number> {
  const [found] = await session.query(sql`SELECT count(*) AS amount FROM cuecard_sync_aside WHERE stream = ${stream}`);

  return Number(found?.amount);
}

export async function putAside({ dialect }: Database, session: Session, asides: readonly AsideRecord[]): Promise<void> {
  for (const chunk of chunksOf(asides, PAGE)) {
    const rows = chunk.map(({ stream, record, kind, oldRow, newRow, problem, attempts, madeAt }) => {
      const delay = RETRY_DELAYS[attempts - 1];
      const times = [BigInt(madeAt), delay ? BigInt(madeAt + delay) : null];

      return sql`(${join([stream, record, kind, oldRow, newRow, problem, BigInt(attempts), ...times])})`;
    });

    await session.query(sql`INSERT INTO cuecard_sync_aside (stream, record, ${raw(COLUMNS.join())})
      VALUES ${join(rows)} ${dialect.orUpdate(['stream', 'record'], COLUMNS)}`);
  }
}

export async function clearAside(session: Session, stream: string, records: readonly string[]): Promise<void> {
  if (records.length > 0)
    await session.query(sql`DELETE FROM cuecard_sync_aside WHERE stream = ${stream} AND record IN (${join(records)})`);
}

/** Copies the records whose retry is due to the outbox. They stay listed until they are delivered. */
export async function requeueDue(database: Database): Promise<void> {
  const isDue = sql`retry_at <= ${BigInt(Date.now())}`;
  const due = await select(database, sql`${isDue} ORDER BY retry_at LIMIT ${raw(`${PAGE}`)}`);
  if (due.length === 0) return;

  await database.transaction(async (session) => {
    await enqueue(session, due);
    for (const { stream, record } of due)
      await session.query(
        sql`UPDATE cuecard_sync_aside SET retry_at = NULL WHERE stream = ${stream} AND record = ${record} AND ${isDue}`,
      );
  });
}

export async function requeue(session: Session, stream: string, record?: string): Promise<void> {
  await session.query(sql`
    INSERT INTO cuecard_sync_outbox (stream, kind, old_row, new_row, made_at)
    SELECT stream, kind, old_row, new_row, ${raw(`${Date.now()}`)} FROM cuecard_sync_aside
    WHERE stream = ${stream} ${record ? sql`AND record = ${record}` : sql``} ORDER BY made_at`);
}

async function select(session: Session, condition: Sql): Promise<AsideRecord[]> {
  const found = await session.query<AsideRecord>(sql`
    SELECT stream, record, kind, old_row AS "oldRow", new_row AS "newRow", problem, attempts, made_at AS "madeAt"
    FROM cuecard_sync_aside WHERE ${condition}`);

  return found.map((aside) => ({ ...aside, attempts: Number(aside.attempts), madeAt: Number(aside.madeAt) }));
}
