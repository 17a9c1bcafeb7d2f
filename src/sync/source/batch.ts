// Reads the next batch for one platform: the oldest outbox entries, and if those all fit, the next page of the initial
// copy (the snapshot). A batch is limited by both its count of changes and its size.
import { formatSize } from '../../output/amounts.ts';
import type { Database } from '../database/database.ts';
import { ROW } from '../database/rows.ts';
import type { Progress } from '../state/model.ts';
import { readOldest } from '../state/outbox.ts';
import { type PackedRow, packRow, unpackRow } from '../values.ts';
import { LARGEST_MESSAGE, MAX_CHANGES } from '../wire/messages.ts';
import { ChangeBuilder, type PendingChange } from './change-builder.ts';
import type { Stream } from './stream.ts';

/** Under the 1 MB that nginx lets through by default. A larger record goes alone. */
const BATCH_SIZE = 900_000;
const LARGEST_RECORD = LARGEST_MESSAGE - 1024 * 1024;
/** The first page is small, because the size of the rows is not known yet. */
const FIRST_PAGE = 20;

export interface CopiedPage {
  stream: Stream;
  from: PackedRow | null;
  /** Null after the last row. */
  to: PackedRow | null;
  count: number;
}

export interface Batch {
  items: PendingChange[];
  page?: CopiedPage | undefined;
}

/** How many rows each stream's next page may have. */
const pageSizes = new WeakMap<Stream, number>();

export async function readBatch(
  database: Database,
  streams: Stream[],
  progress: Map<string, Progress>,
): Promise<Batch> {
  const byId = new Map(streams.map((stream) => [stream.id, stream]));
  const { entries, isAll } = await readOldest(database, [...byId.keys()], {
    count: MAX_CHANGES,
    size: 4 * BATCH_SIZE,
  });
  const builder = new ChangeBuilder(database);
  const buffer = new BatchBuffer();

  for (const entry of entries)
    if (!buffer.add(await builder.fromEntry(byId.get(entry.stream) as Stream, entry))) return { items: buffer.items };

  // The page is read after the outbox, so that no change in this batch is newer than it.
  const stream = isAll ? nextToCopy(streams.filter(({ id }) => progress.get(id)?.needs === 'copy')) : undefined;
  const page = stream && (await addPage(database, builder, buffer, stream, progress.get(stream.id)?.cursor ?? null));

  return { items: buffer.items, page };
}

/** Copies parent tables before the tables whose foreign keys point at them. */
function nextToCopy(streams: Stream[]): Stream | undefined {
  const waits = (stream: Stream): boolean =>
    streams.some(
      (other) => other !== stream && stream.table.foreignKeys.some(({ table }) => table === other.table.name),
    );

  return streams.find((stream) => !waits(stream)) ?? streams[0];
}

async function addPage(
  database: Database,
  builder: ChangeBuilder,
  buffer: BatchBuffer,
  stream: Stream,
  from: PackedRow | null,
): Promise<CopiedPage | undefined> {
  const size = pageSizes.get(stream) ?? FIRST_PAGE;
  const rows = await stream.rows.page(database, from ? unpackRow(from) : undefined, size, ...stream.conditions(ROW));

  let count = 0;
  for (const row of rows) {
    if (!buffer.add(await builder.fromRow(stream, row))) break;
    count++;
  }

  pageSizes.set(stream, Math.min(MAX_CHANGES, count < rows.length ? count + FIRST_PAGE : size * 4));
  const last = stream.rows.keyOf(rows[count - 1]);
  const isEnd = count === rows.length && count < size;

  return isEnd || last ? { stream, from, to: last && !isEnd ? packRow(last) : null, count } : undefined;
}

class BatchBuffer {
  readonly items: PendingChange[] = [];
  #size = 0;

  /** Returns false if the batch is full. */
  add(pending: PendingChange): boolean {
    const size = pending.change ? Buffer.byteLength(JSON.stringify(pending.change)) + 20 : 0;
    if (this.items.length === MAX_CHANGES || (this.#size > 0 && this.#size + size > BATCH_SIZE)) return false;

    const problem =
      size > LARGEST_RECORD && `It takes ${formatSize(size)}, and the limit is ${formatSize(LARGEST_RECORD)}.`;
    this.items.push(problem ? { ...pending, change: undefined, problem } : pending);
    this.#size += size;

    return true;
  }
}
