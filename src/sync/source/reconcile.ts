// Reconciliation finds the rows that differ between source and target, without sending the table. Records are grouped
// into ranges by the start of their id. Each side XORs the row hashes of each range, and only the ranges that differ
// are listed record by record. The repairs go through the outbox. Memory use does not grow with the table.
import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import { ROW } from '../database/rows.ts';
import { named, raw, sql } from '../database/sql.ts';
import type { SyncEngine } from '../engine.ts';
import { enqueue, type NewOutboxEntry, refreshOf } from '../state/outbox.ts';
import type { Row } from '../values.ts';
import { call } from '../wire/call.ts';
import { type Listed, type Question, RANGE_LENGTH } from '../wire/messages.ts';
import { buildRecord, RecordProblem } from './record.ts';
import { recordIdOf, type Stream } from './stream.ts';

const PAGE = 500;
/** How many of the target's records are in memory at once. More than that take another pass over the table. */
const MAX_LISTED = 100_000;
/** The hash of a record whose transformer fails, so that it counts as different. */
const FAULTY = 'f'.repeat(16);

export interface ReconcileReport {
  rows: number;
  missing: number;
  different: number;
  /** Rows at the target that the sync created, and that are no longer here. */
  extra: number;
  /** As `extra`, but the sync did not create them, so they stay. */
  kept: number;
  /** Rows here whose identifier is null. */
  unidentified: number;
}

interface Options {
  isDryRun?: boolean;
  keepsExtra?: boolean;
  signal?: AbortSignal;
}

interface Scanned {
  record: string;
  hash: string;
  key: Row;
}

export async function reconcile(engine: SyncEngine, stream: Stream, options: Options = {}): Promise<ReconcileReport> {
  const findings = {
    rows: 0,
    missing: 0,
    different: 0,
    extra: 0,
    kept: 0,
    unidentified: await countUnidentified(engine, stream),
  };
  const digests = new Map<string, bigint>();
  const counts = new Map<string, number>();
  const fold = (range: string, hash: string): unknown =>
    digests.set(range, (digests.get(range) ?? 0n) ^ BigInt(`0x${hash}`));

  for (let after: string | null = ''; after !== null; ) {
    const question: Question<'digest'> = { stream: stream.outline, after };
    const { ranges, next } = await call(engine, stream.sync.target, 'digest', question, options.signal);
    for (const [range, digest, count] of ranges) {
      fold(range, digest);
      counts.set(range, (counts.get(range) ?? 0) + count);
    }
    after = next;
  }

  for await (const page of scan(engine, stream, options)) {
    for (const { record, hash } of page) fold(rangeOf(record), hash);
    findings.rows += page.length;
  }

  // Equal records have cancelled out in the XOR, so a range with a digest other than 0 differs.
  const differing = [...digests].flatMap(([range, digest]) => (digest === 0n ? [] : range));
  for (const ranges of groupsOf(differing, counts)) {
    const listed = await listRecords(
      engine,
      stream,
      ranges.filter((range) => counts.has(range)),
      options,
    );
    await compare(engine, stream, new Set(ranges), listed, findings, options);
  }

  if (!options.isDryRun && !options.keepsExtra && stream.capture.isAssigned) await dropStaleAssignments(engine, stream);
  return findings;
}

/** The target's list was read before this scan, so a record that is only in the list has really been deleted. */
async function compare(
  engine: SyncEngine,
  stream: Stream,
  ranges: Set<string>,
  listed: Map<string, Listed>,
  findings: ReconcileReport,
  options: Options,
): Promise<void> {
  const order = async (orders: NewOutboxEntry[]): Promise<void> =>
    options.isDryRun ? undefined : enqueue(engine.database, orders);

  for await (const page of scan(engine, stream, options)) {
    const repairs: NewOutboxEntry[] = [];

    for (const { record, hash, key } of page.filter((each) => ranges.has(rangeOf(each.record)))) {
      const there = listed.get(record)?.hash ?? 'gone';
      listed.delete(record);
      if (there === hash) continue;

      findings[there === 'gone' ? 'missing' : 'different']++;
      repairs.push(refreshOf(stream.id, key));
    }
    await order(repairs);
  }

  const left = options.keepsExtra ? [] : [...listed.values()];
  for (const { hash, isCreated } of left) if (hash !== 'gone') findings[isCreated ? 'extra' : 'kept']++;
  await order(
    left.map(({ record, written }) => ({
      kind: 'purge',
      stream: stream.id,
      oldRow: null,
      newRow: JSON.stringify({ record, written }),
    })),
  );
}

async function* scan({ database }: SyncEngine, stream: Stream, { signal }: Options): AsyncGenerator<Scanned[]> {
  for (let after: Row | undefined, isLast = false; !isLast; await yieldToEventLoop(undefined, { signal })) {
    const rows = await stream.rows.page(database, after, PAGE, ...stream.conditions(ROW));
    const page: Scanned[] = [];

    for (const row of rows) {
      const key = stream.rows.keyOf(row) ?? {};
      const shaped = await buildRecord(database, stream, key, row).catch((error: unknown) =>
        error instanceof RecordProblem ? { record: recordIdOf(stream, key), hash: FAULTY } : Promise.reject(error),
      );
      if (shaped) page.push({ record: shaped.record, hash: shaped.hash, key });
      after = key;
    }

    isLast = rows.length < PAGE;
    yield page;
  }
}

async function listRecords(
  engine: SyncEngine,
  stream: Stream,
  ranges: string[],
  { signal }: Options,
): Promise<Map<string, Listed>> {
  const all = new Map<string, Listed>();

  for (let after: string | null = ranges.length > 0 ? '' : null; after !== null; ) {
    const question: Question<'list'> = { stream: stream.outline, ranges, after };
    const { listed, next } = await call(engine, stream.sync.target, 'list', question, signal);
    for (const each of listed) all.set(each.record, each);
    after = next;
  }

  return all;
}

function groupsOf(ranges: string[], counts: Map<string, number>): string[][] {
  const groups: string[][] = [];
  let size = Number.POSITIVE_INFINITY;

  for (const range of ranges) {
    if (size >= MAX_LISTED) {
      groups.push([]);
      size = 0;
    }
    groups.at(-1)?.push(range);
    size += counts.get(range) ?? 0;
  }

  return groups;
}

function rangeOf(record: string): string {
  return record.slice(0, RANGE_LENGTH);
}

async function countUnidentified({ database }: SyncEngine, stream: Stream): Promise<number> {
  return stream.keys.count(database, stream.keys.lackingKey(), ...stream.conditions(ROW));
}

/** TRUNCATE fires no trigger. Drop the assignments of missing rows, or a new row with that key would inherit one. */
async function dropStaleAssignments({ database }: SyncEngine, { id, table, keys }: Stream): Promise<void> {
  const identity = database.dialect.identityOf(named(keys.key[0]?.name ?? '', ROW));

  await database.query(sql`DELETE FROM cuecard_sync_assignments WHERE stream = ${id}
    AND record NOT IN (SELECT ${identity} FROM ${named(table.name)} ${raw(ROW)} WHERE NOT ${keys.lackingKey()})`);
}
