import { CuecardError } from '../../base/errors.ts';
import { listOf, quote } from '../../base/wording.ts';
import { DatabaseFailure } from '../database/database.ts';
import { ROW } from '../database/rows.ts';
import { named, raw, type Sql, sql } from '../database/sql.ts';
import { refuse, type SyncEngine } from '../engine.ts';
import { ensureCapture } from '../source/capture.ts';
import { Schema } from '../source/schema.ts';
import type { Stream } from '../source/stream.ts';
import { enqueue, refreshOf } from '../state/outbox.ts';
import { type Row, textOf, type Value } from '../values.ts';

/** The value of a record's identifier, or for one of several columns, the values by name. */
export type Identifier = NonNullable<Value> | Readonly<Row>;

/** Queues a refresh: the record's current row is sent, or it is deleted at the targets if the row has gone. */
export async function recordChange(engine: SyncEngine, table: string, identifier: Identifier): Promise<void> {
  const streams = await streamsOf(engine, table);

  await enqueue(
    engine.database,
    streams.map((stream) => refreshOf(stream.id, keyFor(stream, identifier))),
  );
}

/** The platforms that a record can be assigned to, and those that it is. */
export async function assignmentOf(
  engine: SyncEngine,
  table: string,
  identifier: Identifier,
): Promise<Record<'offered' | 'platforms', string[]>> {
  const streams = await assignable(engine, table, identifier);
  const platforms = new Set<string>();

  for (const stream of streams) {
    const found = await engine.database.query(sql`SELECT 1 FROM cuecard_sync_assignments
      WHERE stream = ${stream.id} AND record IN (SELECT ${identityOf(engine, stream, identifier)})`);
    if (found.length > 0) platforms.add(stream.sync.target);
  }

  return { offered: [...new Set(streams.map(({ sync }) => sync.target))], platforms: [...platforms] };
}

/** From now on the record goes to these platforms, and is removed from the others. */
export async function assign(
  engine: SyncEngine,
  table: string,
  identifier: Identifier,
  platforms: readonly string[],
): Promise<void> {
  const streams = await assignable(engine, table, identifier);
  const offered = [...new Set(streams.map(({ sync }) => sync.target))];
  const stray = platforms.find((name) => !offered.includes(name));
  if (stray !== undefined)
    refuse(`${table} can be assigned to ${listOf(offered, 'and')}, and not to ${quote(stray)}.`, 'platforms');

  await engine.database.transaction(async (session) => {
    for (const stream of streams) {
      const identity = identityOf(engine, stream, identifier);
      const key = keyFor(stream, identifier);
      // Lock the row, so that it cannot be renamed or deleted before the triggers can see its assignment.
      await stream.keys.where(session, sql`${stream.keys.matching(key)} ${engine.database.dialect.forUpdate}`);

      await session.query(
        sql`DELETE FROM cuecard_sync_assignments WHERE stream = ${stream.id} AND record IN (SELECT ${identity})`,
      );
      if (platforms.includes(stream.sync.target))
        await session.query(
          sql`INSERT INTO cuecard_sync_assignments (stream, record) SELECT ${stream.id}, ${identity}`,
        );
      await enqueue(session, [refreshOf(stream.id, key)]);
    }
  });
}

async function assignable(engine: SyncEngine, table: string, identifier: Identifier): Promise<Stream[]> {
  const streams = (await streamsOf(engine, table)).filter(({ capture }) => capture.isAssigned);
  if (streams.length === 0) refuse(`No sync sends ${table} by assignment. Add one with --assigned.`, 'table');

  for (const stream of streams) {
    const key = keyFor(stream, identifier);
    const found = await stream.keys
      .find(engine.database, key)
      .catch((error: unknown) =>
        error instanceof DatabaseFailure && error.isAboutData ? undefined : Promise.reject(error),
      );
    const [name, value] = Object.entries(key)[0] ?? [];
    if (!found)
      throw new CuecardError('sync_not_found', `${table} has no row whose ${name} is ${quote(textOf(value))}.`);
  }

  return streams;
}

/** The SQL after `SELECT` that gives a row's identifier in the form that the triggers use. */
function identityOf({ database }: SyncEngine, stream: Stream, identifier: Identifier): Sql {
  const identity = database.dialect.identityOf(named(stream.keys.key[0]?.name ?? '', ROW));

  return sql`${identity} FROM ${named(stream.table.name)} ${raw(ROW)} WHERE ${stream.keys.matching(keyFor(stream, identifier))}`;
}

async function streamsOf(engine: SyncEngine, table: string): Promise<Stream[]> {
  await (await Schema.read(engine)).sentTable(table);

  return (await ensureCapture(engine)).filter((stream) => stream.table.name === table);
}

function keyFor({ keys, table }: Stream, identifier: Identifier): Row {
  const names = keys.key.map(({ name }) => name);
  const isSingle = typeof identifier !== 'object' || identifier instanceof Uint8Array;
  const key = keys.keyOf(isSingle ? { [names[0] ?? '']: identifier } : identifier);

  return key ?? refuse(`A record of ${table.name} is identified by ${listOf(names, 'and')}.`, 'identifier');
}
