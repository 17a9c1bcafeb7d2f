import { isDeepStrictEqual } from 'node:util';
import type { Database } from '../database/database.ts';
import { ROW } from '../database/rows.ts';
import type { OutboxEntry } from '../state/outbox.ts';
import { type PackedRow, pack, type Row, unpack, unpackRow } from '../values.ts';
import type { Change } from '../wire/messages.ts';
import { buildRecord, type OutgoingRecord, RecordProblem } from './record.ts';
import { isSelective, recordIdOf, type Stream } from './stream.ts';

/** An outbox entry or a copied row, ready for a batch. With neither `change` nor `problem`, it is skipped. */
export interface PendingChange {
  stream: Stream;
  entry?: OutboxEntry;
  key?: Row | undefined;
  formerKey?: Row | undefined;
  change?: Omit<Change, 'stream'> | undefined;
  problem?: string | undefined;
}

/** Turns the outbox entries and copied rows of one batch into changes for the wire. */
export class ChangeBuilder {
  readonly #database: Database;
  readonly #identifiers = new Map<string, Promise<Row | undefined>>();

  constructor(database: Database) {
    this.#database = database;
  }

  async fromEntry(stream: Stream, entry: OutboxEntry): Promise<PendingChange> {
    if (entry.kind === 'purge') return { stream, entry, change: { old: JSON.parse(entry.newRow ?? '') } };

    const via: string[] | undefined = entry.via ? JSON.parse(entry.via) : undefined;
    if (via?.includes(`${stream.sync.target}/${stream.outline.table}`)) return { stream, entry };

    const [before, after] = [entry.oldRow, entry.newRow].map((text) => this.#read(stream, entry, text));
    const [oldKey, newKey] = [before, after].map((row) => stream.rows.keyOf(row));
    const key = newKey ?? oldKey;
    if (!key) return { stream, entry };

    const formerKey = oldKey && stream.rows.keyText(oldKey) !== stream.rows.keyText(key) ? oldKey : undefined;
    const pending = { stream, entry, key, formerKey };
    return attempt(pending, async () => {
      if (entry.kind === 'refresh') return this.#refresh(stream, key, formerKey);

      const version: Change['version'] = [entry.id, entry.madeAt];
      const record = newKey && (await this.#captured(stream, key, after ?? {}));
      const oldToo = record ? formerKey : (oldKey ?? key);

      return { version, via, new: record, old: oldToo && oldOf(stream, oldToo) };
    });
  }

  fromRow(stream: Stream, row: Row): Promise<PendingChange> {
    const key = stream.rows.keyOf(row) ?? {};

    return attempt({ stream, key }, async () => {
      const record = await this.#record(stream, key, row);

      return record && { new: record };
    });
  }

  #read({ table }: Stream, { kind }: OutboxEntry, text: string | null): Row | undefined {
    if (text === null) return undefined;

    return kind === 'change' ? this.#database.dialect.decodeImage(text, table) : unpackRow(JSON.parse(text));
  }

  /** Prefers the captured image to the current row. That keeps changes in order, as when rows swap a unique value. */
  async #captured(stream: Stream, key: Row, image: Row): Promise<OutgoingRecord | undefined> {
    const isWhole = stream.capture.columns.every(({ name }) => Object.hasOwn(image, name));
    if (!isWhole || (stream.isConditional && !(await this.#mayLeave(stream, key, image))))
      return this.#current(stream, key);

    // The image may point at a row that has been deleted since.
    return this.#record(stream, key, image).catch((error: unknown) =>
      error instanceof DanglingReference ? this.#current(stream, key) : Promise.reject(error),
    );
  }

  /** Only the database can evaluate the filter. So the current row must pass it, and match the image in its columns. */
  async #mayLeave({ rows, conditions, deciding }: Stream, key: Row, image: Row): Promise<boolean> {
    const row = await rows.find(this.#database, key, ...conditions(ROW));

    return row !== undefined && deciding.every((name) => isDeepStrictEqual(row[name], image[name]));
  }

  async #refresh(stream: Stream, key: Row, formerKey: Row | undefined): Promise<PendingChange['change']> {
    const record = await this.#current(stream, key);
    if (!record) return { old: { record: recordIdOf(stream, key) } };

    const isRename = formerKey && !(await stream.keys.find(this.#database, formerKey));
    return { new: record, old: isRename ? { record: recordIdOf(stream, formerKey) } : undefined };
  }

  async #current(stream: Stream, key: Row): Promise<OutgoingRecord | undefined> {
    const row = await stream.rows.find(this.#database, key, ...stream.conditions(ROW));

    return row && this.#record(stream, stream.rows.keyOf(row) ?? key, row);
  }

  async #record(stream: Stream, key: Row, row: Row): Promise<OutgoingRecord | undefined> {
    const shaped = await buildRecord(this.#database, stream, key, row);

    for (const { column, table, to, identifier, rows } of shaped ? stream.references : []) {
      const [record, name] = [shaped?.row as PackedRow, stream.names.get(column) ?? column];
      const id = record[name] ?? null;
      if (id === null) continue;

      const known = JSON.stringify([table, to, identifier, id]);
      if (!this.#identifiers.has(known)) this.#identifiers.set(known, rows.find(this.#database, { [to]: unpack(id) }));

      const value = (await this.#identifiers.get(known))?.[identifier] ?? null;
      if (value === null)
        throw new DanglingReference(`${column} points at no row of ${table} that has a ${identifier}.`);
      record[name] = pack(value);
    }

    return shaped;
  }
}

class DanglingReference extends RecordProblem {}

async function attempt(pending: PendingChange, make: () => Promise<PendingChange['change']>): Promise<PendingChange> {
  try {
    return { ...pending, change: await make() };
  } catch (error) {
    if (error instanceof RecordProblem) return { ...pending, problem: error.message };
    throw error;
  }
}

/** The key lets the target find a row that it was never sent. It is left out where it could leak a filtered row. */
function oldOf(stream: Stream, key: Row): NonNullable<Change['old']> {
  const { references, names } = stream;
  const record = recordIdOf(stream, key);
  if (isSelective(stream) || references.some(({ column }) => Object.hasOwn(key, column))) return { record };

  return {
    record,
    key: Object.fromEntries(Object.entries(key).map(([name, value]) => [names.get(name) ?? name, pack(value)])),
  };
}
