// The target's ledger, with an entry for each record that it has received. It filters out repeated changes, tells which
// rows the sync may change, and lets reconciliation detect local edits.
import type { Database, Session } from '../database/database.ts';
import { join, raw, type Sql, sql } from '../database/sql.ts';
import { chunksOf } from '../values.ts';

export interface LedgerEntry {
  record: string;
  /** An `adopted` row existed before the sync, which now updates it. A `skipped` row existed and is left alone. */
  origin: 'created' | 'adopted' | 'skipped' | 'deleted';
  /** The row's key here, as JSON. */
  rowKey: string;
  /** The hash of the record as it was sent. */
  sent: string;
  /** The hash of the row as it was after the write. Empty if a handler left none. */
  held: string;
  /** The outbox id and the time of the last applied change, from the source. */
  version: number;
  madeAt: number;
  /** The time of the last write here. It always increases, so it also serves as a version. */
  written: number;
}

const ROWS_PER_STATEMENT = 500;
const COLUMNS = ['origin', 'row_key', 'sent', 'held', 'version', 'made_at', 'written'];

export async function findLedgerEntries(
  session: Session,
  link: string,
  records: readonly string[],
): Promise<LedgerEntry[]> {
  return records.length > 0 ? select(session, sql`link = ${link} AND record IN (${join(records)})`) : [];
}

/** The entries whose record id lies between two bounds, without tombstones. */
export function readLedger(
  session: Session,
  link: string,
  after: string,
  before: string,
  count: number,
): Promise<LedgerEntry[]> {
  return select(
    session,
    sql`link = ${link} AND record > ${after} AND record < ${before} AND origin <> 'deleted'
      ORDER BY record LIMIT ${raw(`${count}`)}`,
  );
}

export async function writeLedger(
  { dialect }: Database,
  session: Session,
  link: string,
  entries: LedgerEntry[],
): Promise<void> {
  for (const chunk of chunksOf(entries, ROWS_PER_STATEMENT)) {
    const rows = chunk.map(({ record, origin, rowKey, sent, held, version, madeAt, written }) => {
      const numbers = [version, madeAt, written].map(BigInt);

      return sql`(${join([link, record, origin, rowKey, sent, held, ...numbers])})`;
    });

    await session.query(sql`INSERT INTO cuecard_sync_ledger (link, record, ${raw(COLUMNS.join())})
      VALUES ${join(rows)} ${dialect.orUpdate(['link', 'record'], COLUMNS)}`);
  }
}

export async function forgetDeleted(session: Session, link: string, before: number): Promise<void> {
  await session.query(
    sql`DELETE FROM cuecard_sync_ledger WHERE link = ${link} AND origin = 'deleted' AND written < ${BigInt(before)}`,
  );
}

async function select(session: Session, condition: Sql): Promise<LedgerEntry[]> {
  const found = await session.query<LedgerEntry>(sql`
    SELECT record, origin, row_key AS "rowKey", sent, held, version, made_at AS "madeAt", written
    FROM cuecard_sync_ledger WHERE ${condition}`);

  return found.map((entry) => ({
    ...entry,
    version: Number(entry.version),
    madeAt: Number(entry.madeAt),
    written: Number(entry.written),
  }));
}
