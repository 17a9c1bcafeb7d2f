// Builds the record to send from a row: transformed, without excluded columns, and in the target's names.
import { messageOf } from '../../base/errors.ts';
import { quote } from '../../base/wording.ts';
import type { Session } from '../database/database.ts';
import { Rows } from '../database/rows.ts';
import { hashOf, type PackedRow, pack, type Row } from '../values.ts';
import { findColumn } from './key.ts';
import { type RelatedStream, recordIdOf, type Stream } from './stream.ts';

/** A failure that sets one record aside, and does not stop its batch. */
export class RecordProblem extends Error {}

export interface OutgoingRecord {
  record: string;
  hash: string;
  /** In the target's names. Its foreign keys are not translated yet. */
  row: PackedRow;
}

/** Undefined if a transformer withholds the row, or withholds its parent row. */
export async function buildRecord(
  session: Session,
  stream: Stream,
  key: Row,
  found: Row,
): Promise<OutgoingRecord | undefined> {
  const { capture, omitted, names } = stream;
  if (hasTransformedAncestor(stream) && !(await isParentSent(session, stream, found))) return undefined;

  const ordered: Row = Object.fromEntries(capture.columns.map(({ name }) => [name, found[name] ?? null]));
  const transformed = await transform(stream, ordered);
  if (!transformed) return undefined;

  const kept = Object.entries({ ...transformed, ...key }).filter(
    ([name, value]) => !omitted.has(name) && value !== undefined,
  );
  const row = Object.fromEntries(kept.map(([name, value]) => [names.get(name) ?? name, pack(value)]));
  const record = recordIdOf(stream, key);

  return { record, hash: hashOf([record, row]), row };
}

function hasTransformedAncestor({ parent }: Stream): boolean {
  return parent !== undefined && (parent.stream.transformers.length > 0 || hasTransformedAncestor(parent.stream));
}

async function isParentSent(session: Session, { parent }: Stream, row: Row): Promise<boolean> {
  const { stream, foreignKey } = parent as RelatedStream;
  const to = new Rows(stream.rows.dialect, stream.table.name, [findColumn(stream.table, foreignKey.to, 'related')]);
  const [found] = await stream.rows.where(session, to.matching({ [foreignKey.to]: row[foreignKey.column] ?? null }));
  const key = stream.rows.keyOf(found);

  return Boolean(found && key && (await buildRecord(session, stream, key, found)));
}

async function transform({ transformers, table, sync }: Stream, row: Row): Promise<Row | null> {
  let record: Row | null = row;

  for (const transformer of transformers) {
    try {
      record = await transformer(record, { table: table.name, platform: sync.target });
    } catch (error) {
      throw new RecordProblem(`A transformer failed: ${messageOf(error)}`);
    }

    if (record === null) return null;
    // Only null withholds a record. Treating a forgotten `return` as null would delete the row at the target.
    if (typeof record !== 'object')
      throw new RecordProblem(`A transformer returned ${quote(record)}, not a record or null.`);
  }

  return record;
}
