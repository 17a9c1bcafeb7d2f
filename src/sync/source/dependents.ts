// The rows that must be sent again because of a change to the row that they point at.
import type { Session } from '../database/database.ts';
import { ROW } from '../database/rows.ts';
import { named, sql } from '../database/sql.ts';
import { enqueue, refreshOf } from '../state/outbox.ts';
import type { Row } from '../values.ts';
import type { SentChange } from './acknowledge.ts';
import { isSelective, type RelatedStream, type Stream } from './stream.ts';

const PAGE = 1000;

/** `streams` are all that go to the same platform. `renamed` are parcels that have made up for a rejected rename. */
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

/** Whether a row may have come to the target or left it, without any change to the rows that travel with it. */
function hasMoved({ stream, entry, outcome, change }: SentChange): boolean {
  if (!isSelective(stream) || !entry) return false;
  // A row that cannot be deleted may be held by those very rows.
  if (typeof outcome === 'object') return !change?.new;

  // The reply to an earlier try may have been lost, and with it the word that the row was created.
  return entry.kind === 'refresh' || (outcome !== 'updated' && outcome !== 'absent');
}

/**
 * A foreign key travels as the identifier that its row has when it is sent. If the target learns of that identifier only
 * later, it may have taken it for another row's. A rename that no trigger saw arrives as a new row.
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
