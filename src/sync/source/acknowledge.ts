// Records the target's reply to a batch, in one transaction: it deletes the delivered outbox entries, sets rejected
// records aside, and advances the initial copy. The entries of a refused stream stay in the outbox.

import { type BackoffPolicy, backoff } from '../../base/backoff.ts';
import type { Session } from '../database/database.ts';
import type { SyncEngine } from '../engine.ts';
import { type AsideRecord, clearAside, findAside, putAside } from '../state/aside.ts';
import type { Progress, Trouble } from '../state/model.ts';
import { enqueue, type NewOutboxEntry, refreshOf, removeEntries } from '../state/outbox.ts';
import type { Outcome } from '../wire/messages.ts';
import type { CopiedPage } from './batch.ts';
import type { PendingChange } from './change-builder.ts';
import { enqueueDependents } from './dependents.ts';
import { recordIdOf, type Stream } from './stream.ts';

const BACKOFF: BackoffPolicy = { delays: [250], longest: 15_000, jitter: -0.25 };

/** `outcome` is undefined where there was nothing to send. */
export type SentChange = PendingChange & { outcome: Outcome | undefined };

export interface Result {
  items: SentChange[];
  page: CopiedPage | undefined;
  /** Whether the target has recorded the batch's sequence number. */
  isTaken: boolean;
  /** Why the target does not take a stream. */
  refusals: Map<Stream, string>;
}

export function recordFailure(before: Trouble | null, message: string): Trouble {
  const [at, failures] = [Date.now(), (before?.failures ?? 0) + 1];

  return { message, at, failures, retryAt: at + backoff(failures, BACKOFF) };
}

export async function acknowledge(engine: SyncEngine, session: Session, all: Stream[], result: Result): Promise<void> {
  const { items, page, refusals } = result;
  const streams = new Set([...items.map(({ stream }) => stream), ...(page ? [page.stream] : [])]);

  for (const stream of streams) {
    const refusal = refusals.get(stream);
    const own = refusal ? [] : items.filter((pending) => pending.stream === stream);
    const isKnown = await engine.documents.in(session).update('progress', stream.id, (progress) => {
      if (refusal) return { ...progress, trouble: recordFailure(progress.trouble, refusal) };

      const deliveredAt = own.some(({ change }) => change) ? Date.now() : progress.deliveredAt;
      return { ...advance(progress, page?.stream === stream ? page : undefined), deliveredAt, trouble: null };
    });
    if (!isKnown) continue;

    await removeEntries(
      session,
      own.flatMap(({ entry }) => entry?.id ?? []),
    );
    const { orders, renamed } = await updateAside(engine, session, stream, own);
    await enqueueDependents(session, all, own, renamed);
    await enqueue(session, orders);
  }
}

/** Advances the copy's cursor, unless another process has moved it meanwhile. */
function advance(progress: Progress, page: CopiedPage | undefined): Progress {
  if (!page || progress.needs !== 'copy' || JSON.stringify(progress.cursor) !== JSON.stringify(page.from))
    return progress;

  return { ...progress, cursor: page.to, copied: progress.copied + page.count, needs: page.to ? 'copy' : null };
}

/** Sets rejected records aside, and clears delivered ones. The returned refreshes clean up after failed renames. */
async function updateAside(
  engine: SyncEngine,
  session: Session,
  stream: Stream,
  items: SentChange[],
): Promise<{ orders: NewOutboxEntry[]; renamed: Set<SentChange> }> {
  const found = await findAside(session, stream.id, items.flatMap(recordsOf));
  const remaining = new Map(found.map((aside) => [aside.record, aside]));
  const orders: NewOutboxEntry[] = [];
  const renamed = new Set<SentChange>();
  const refreshFormer = ({ oldRow }: NewOutboxEntry): unknown =>
    oldRow && orders.push({ kind: 'refresh', stream: stream.id, oldRow: null, newRow: oldRow });

  for (const pending of items.filter(({ outcome }) => outcome !== undefined)) {
    const { outcome, entry, key, formerKey } = pending;
    const records = recordsOf(pending);

    if (typeof outcome !== 'object') {
      const cleared = records.flatMap((record) => remaining.get(record) ?? []);
      for (const aside of cleared) refreshFormer(aside);
      if (cleared.some(({ oldRow }) => oldRow)) renamed.add(pending);
      for (const record of records) remaining.delete(record);
      continue;
    }

    const [record = ''] = records;
    const earlier = remaining.get(record);
    const { kind, oldRow, newRow } = key ? refreshOf(stream.id, key, formerKey) : (entry as NewOutboxEntry);
    if (earlier?.oldRow && earlier.oldRow !== oldRow && oldRow) refreshFormer(earlier);

    const attempts = entry?.kind === 'change' ? 1 : (earlier?.attempts ?? 0) + 1;
    const order = { stream: stream.id, kind, oldRow: oldRow ?? earlier?.oldRow ?? null, newRow };
    remaining.set(record, {
      ...order,
      record,
      problem: outcome.problem,
      attempts,
      madeAt: Date.now(),
    } satisfies AsideRecord);
  }

  await clearAside(
    session,
    stream.id,
    found.flatMap(({ record }) => (remaining.has(record) ? [] : record)),
  );
  await putAside(
    engine.database,
    session,
    [...remaining.values()].filter((aside) => !found.includes(aside)),
  );
  return { orders, renamed };
}

/** The ids of the records that a change touches. The first is the main one. */
function recordsOf({ stream, key, change }: PendingChange): string[] {
  const own = change?.new?.record ?? (key && recordIdOf(stream, key));

  return [...new Set([own ?? [], change?.old?.record ?? []].flat())];
}
