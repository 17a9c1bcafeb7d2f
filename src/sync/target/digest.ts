// The target's side of reconciliation. It hashes the actual rows, not just the ledger, so local edits are detected.
import { CuecardError } from '../../base/errors.ts';
import type { SyncEngine } from '../engine.ts';
import { streamIdOf } from '../source/stream.ts';
import { forgetDeleted, type LedgerEntry, readLedger } from '../state/ledger.ts';
import { backlogOf, USUAL_LAG } from '../state/outbox.ts';
import { unpackRow } from '../values.ts';
import { type Listed, type Question, RANGE_LENGTH, type Reply } from '../wire/messages.ts';
import { heldHash } from './applier.ts';
import { openTargetTable, type TargetTable } from './table.ts';

const PAGE = 5000;
/** Sorts after every hexadecimal digit. */
const END = 'g';
/** A tombstone is needed only to filter out the repeat of a batch whose reply was lost. */
const TOMBSTONE_LIFETIME = 7 * 24 * 60 * 60 * 1000;

/** For each range that a page touches: the XOR of its hashes, and their number. */
export async function digestRanges(
  engine: SyncEngine,
  from: string,
  { stream, after }: Question<'digest'>,
): Promise<Reply<'digest'>> {
  const target = await openTargetTable(engine, from, stream);
  if (after === '') {
    await assertNoReverseBacklog(engine, from, target.table.name);
    await forgetDeleted(engine.database, target.link, Date.now() - TOMBSTONE_LIFETIME);
  }

  const entries = await readLedger(engine.database, target.link, after, END, PAGE);
  const ranges = new Map<string, [bigint, number]>();
  for (const { record, hash } of await inspect(engine, target, entries)) {
    const range = record.slice(0, RANGE_LENGTH);
    const [digest, count] = ranges.get(range) ?? [0n, 0];
    const isIntact = hash !== 'changed' && hash !== 'gone';
    ranges.set(range, [digest ^ BigInt(`0x${isIntact ? hash : record.slice(-16)}`), count + 1]);
  }

  return {
    ranges: [...ranges].map(([range, [digest, count]]) => [range, digest.toString(16), count]),
    next: nextAfter(entries),
  };
}

export async function listRanges(
  engine: SyncEngine,
  from: string,
  { stream, ranges, after }: Question<'list'>,
): Promise<Reply<'list'>> {
  const target = await openTargetTable(engine, from, stream);
  const entries: LedgerEntry[] = [];

  for (const range of ranges.toSorted().filter((each) => each + END > after)) {
    if (entries.length === PAGE) break;
    entries.push(
      ...(await readLedger(
        engine.database,
        target.link,
        after > range ? after : range,
        range + END,
        PAGE - entries.length,
      )),
    );
  }

  return { listed: await inspect(engine, target, entries), next: nextAfter(entries) };
}

/** In a two-way sync, a repair would overwrite local changes that have not reached the source yet. */
async function assertNoReverseBacklog(
  { database, documents, settings }: SyncEngine,
  platform: string,
  table: string,
): Promise<void> {
  for (const sync of (await documents.list('sync')).filter(({ target }) => target === platform)) {
    const { since } = await backlogOf(database, streamIdOf(sync, table), 1);
    if (since !== null && (!sync.enabled || Date.now() - since > USUAL_LAG))
      throw new CuecardError('sync_conflict', `${sync.id} at ${settings.platform} must deliver its backlog first.`);
  }
}

async function inspect(
  { database }: SyncEngine,
  { rows, outline }: TargetTable,
  entries: LedgerEntry[],
): Promise<Listed[]> {
  const keys = entries.map(({ rowKey }) => unpackRow(JSON.parse(rowKey)));
  const hashes = await rows.findAll(database, keys, heldHash);

  return entries.map(({ record, origin, sent, held, written }, index) => {
    const found = hashes.get(rows.keyText(keys[index] ?? {})) ?? '';
    const isIntact = origin === 'skipped' ? found !== '' && outline.ifExists === 'skip' : found === held;

    return { record, hash: isIntact ? sent : found ? 'changed' : 'gone', isCreated: origin === 'created', written };
  });
}

function nextAfter(entries: LedgerEntry[]): string | null {
  return entries.length === PAGE ? (entries.at(-1)?.record ?? null) : null;
}
