// Tells a source what is here, as hashes. It reads the rows themselves, so an edit that was made here shows.
import { CuecardError } from '../../base/errors.ts';
import type { Hub } from '../hub.ts';
import { streamIdOf } from '../source/stream.ts';
import { forgetDeleted, type Line, readLines } from '../state/ledger.ts';
import { backlogOf, USUAL_LAG } from '../state/outbox.ts';
import { unpackRow } from '../values.ts';
import { type Listed, type Question, RANGE_LENGTH, type Reply } from '../wire/messages.ts';
import { heldHash } from './applier.ts';
import { type Intake, openIntake } from './intake.ts';

const PAGE = 5000;
/** Sorts after every hexadecimal digit. */
const END = 'g';
/** A deleted record is remembered only against a repeat of a batch whose reply was lost. */
const DELETED_FOR = 7 * 24 * 60 * 60 * 1000;

/** For each range that a page touches: the XOR of its hashes, and their number. */
export async function digestRanges(
  hub: Hub,
  from: string,
  { stream, after }: Question<'digest'>,
): Promise<Reply<'digest'>> {
  const intake = await openIntake(hub, from, stream);
  if (after === '') {
    await assertNoneGoingBack(hub, from, intake.table.name);
    await forgetDeleted(hub.database, intake.link, Date.now() - DELETED_FOR);
  }

  const lines = await readLines(hub.database, intake.link, after, END, PAGE);
  const ranges = new Map<string, [bigint, number]>();
  for (const { record, hash } of await inspect(hub, intake, lines)) {
    const range = record.slice(0, RANGE_LENGTH);
    const [digest, count] = ranges.get(range) ?? [0n, 0];
    const isIntact = hash !== 'changed' && hash !== 'gone';
    ranges.set(range, [digest ^ BigInt(`0x${isIntact ? hash : record.slice(-16)}`), count + 1]);
  }

  return {
    ranges: [...ranges].map(([range, [digest, count]]) => [range, digest.toString(16), count]),
    next: nextAfter(lines),
  };
}

export async function listRanges(
  hub: Hub,
  from: string,
  { stream, ranges, after }: Question<'list'>,
): Promise<Reply<'list'>> {
  const intake = await openIntake(hub, from, stream);
  const lines: Line[] = [];

  for (const range of ranges.toSorted().filter((each) => each + END > after)) {
    if (lines.length === PAGE) break;
    lines.push(
      ...(await readLines(hub.database, intake.link, after > range ? after : range, range + END, PAGE - lines.length)),
    );
  }

  return { listed: await inspect(hub, intake, lines), next: nextAfter(lines) };
}

/** Where a sync runs the other way too, a repair would undo the changes here that have not reached the source yet. */
async function assertNoneGoingBack(
  { database, documents, settings }: Hub,
  platform: string,
  table: string,
): Promise<void> {
  for (const sync of (await documents.list('sync')).filter(({ target }) => target === platform)) {
    const { since } = await backlogOf(database, streamIdOf(sync, table), 1);
    if (since !== null && (!sync.enabled || Date.now() - since > USUAL_LAG))
      throw new CuecardError('sync_conflict', `${sync.id} at ${settings.platform} must deliver its backlog first.`);
  }
}

async function inspect({ database }: Hub, { rows, outline }: Intake, lines: Line[]): Promise<Listed[]> {
  const keys = lines.map(({ rowKey }) => unpackRow(JSON.parse(rowKey)));
  const hashes = await rows.findAll(database, keys, heldHash);

  return lines.map(({ record, origin, sent, held, written }, index) => {
    const found = hashes.get(rows.keyText(keys[index] ?? {})) ?? '';
    const isIntact = origin === 'skipped' ? found !== '' && outline.ifExists === 'skip' : found === held;

    return { record, hash: isIntact ? sent : found ? 'changed' : 'gone', isCreated: origin === 'created', written };
  });
}

function nextAfter(lines: Line[]): string | null {
  return lines.length === PAGE ? (lines.at(-1)?.record ?? null) : null;
}
