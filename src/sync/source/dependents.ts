// Queues the rows that must be sent again because the row that their foreign key points at has changed.
import type { Session } from '../database/database.ts';
import { ROW } from '../database/rows.ts';
import { named, sql } from '../database/sql.ts';
import { enqueue, refreshOf } from '../state/outbox.ts';
import type { Row } from '../values.ts';
import type { SentChange } from './acknowledge.ts';
import { isSelective, type RelatedStream, type Stream } from './stream.ts';

const PAGE = 1000;

/** `streams` are all streams to this platform. `renamed` are changes that completed an earlier rejected rename. */
export async function enqueueDependents(
  session: Session,
  streams: Stream[],
  items: SentChange[],
  renamed: Set<SentChange>,
): Promise<void> {
  const done = new Set<string>();

  for (const pending of items) {
    const { stream, key, change } = pending;
    if (!key || !change) continue;

    const dependents = [
      ...(hasMoved(pending) ? stream.children : []),
      ...(renamed.has(pending) || mayBeRenamed(pending) ? referrersOf(stream, streams) : []),
    ];
    for (const dependent of dependents) {
      const name = JSON.stringify([dependent.stream.id, dependent.foreignKey.column, stream.keys.keyText(key)]);
      if (!done.has(name)) await refreshAll(session, dependent, stream, key);
      done.add(name);
    }
  }
}

/** Whether a row may have entered or left the target's selection. Its related rows must then follow it. */
function hasMoved({ stream, entry, outcome, change }: SentChange): boolean {
  if (!isSelective(stream) || !entry) return false;
  // A failed delete may be blocked by exactly those related rows.
  if (typeof outcome === 'object') return !change?.new;

  // A refresh always counts: an earlier attempt may have created the row, and its reply been lost.
  return entry.kind === 'refresh' || (outcome !== 'updated' && outcome !== 'absent');
}

/**
 * A foreign key is sent as the current identifier of the row that it points at. If that row's rename reaches the target
 * later, the key may have matched another row there. A rename that no trigger saw arrives as a new row.
 */
function mayBeRenamed({ entry, formerKey, change, outcome }: SentChange): boolean {
  return Boolean(change?.new && (formerKey || (entry?.kind === 'refresh' && outcome === 'created')));
}

function referrersOf({ table }: Stream, streams: Stream[]): RelatedStream[] {
  return streams.flatMap((stream) =>
    stream.references.filter((each) => each.table === table.name).map((foreignKey) => ({ stream, foreignKey })),
  );
}

async function refreshAll(
  session: Session,
  { stream, foreignKey }: RelatedStream,
  parent: Stream,
  key: Row,
): Promise<void> {
  const ids = sql`SELECT ${named(foreignKey.to, 'p')} FROM ${named(parent.table.name)} p WHERE ${parent.keys.matching(key, 'p')}`;
  const pointsAtIt = sql`${named(foreignKey.column, ROW)} IN (${ids})`;

  for (let rows: Row[] | undefined; rows === undefined || rows.length === PAGE; ) {
    rows = await stream.keys.page(session, rows?.at(-1), PAGE, pointsAtIt);
    await enqueue(
      session,
      rows.map((row) => refreshOf(stream.id, row)),
    );
  }
}
