// Plans a sync's streams from the current schema. Whatever does not fit throws `input_invalid`, with the fix.
import type { SyncTransformer } from '../../app/config/sync-config.ts';
import { didYouMean, listOf, quote } from '../../base/wording.ts';
import type { Column, Table } from '../database/database.ts';
import { ROW, Rows } from '../database/rows.ts';
import { allOf, named, raw, type Sql, sql } from '../database/sql.ts';
import { refuse, type SyncEngine } from '../engine.ts';
import type { Sync } from '../state/model.ts';
import { hashOf } from '../values.ts';
import type { Outline } from '../wire/messages.ts';
import { compileFilter, parseComparison } from './filter.ts';
import { isCounter } from './key.ts';
import { findReferences } from './references.ts';
import { Schema } from './schema.ts';
import { isSelective, type RelatedStream, type Stream, streamIdOf } from './stream.ts';

/** The sync's own table comes first, and each related one after the one that it points at. */
export async function planSync(schema: Schema, sync: Sync): Promise<Stream[]> {
  const streams = [await planStream(schema, sync, await schema.sentTable(sync.table), undefined)];

  for (const name of sync.related) {
    const table = await schema.sentTable(name, 'related');
    const [parent] = streams.flatMap((stream) =>
      table.foreignKeys
        .filter((each) => each.table === stream.table.name)
        .map((foreignKey) => ({ stream, foreignKey })),
    );
    if (!parent) {
      const earlier = listOf(
        streams.map((stream) => stream.table.name),
        'or',
      );
      refuse(
        `${name} has no foreign key to ${earlier}, so it cannot travel with that. Give it a sync of its own.`,
        'related',
      );
    }

    const stream = await planStream(schema, sync, table, parent);
    parent.stream.children.push({ stream, foreignKey: parent.foreignKey });
    streams.push(stream);
  }

  return streams;
}

/** Plans a sync that is not saved yet, to check it against the target. */
export async function outlinesFor(engine: SyncEngine, sync: Sync): Promise<Outline[]> {
  const streams = await planSync(await Schema.read(engine), sync);

  // Run an empty query, as only the database knows whether a filter's values suit their columns.
  await streams[0]?.keys.page(engine.database, undefined, 0, ...streams[0].conditions(ROW)).catch((error: Error) => {
    refuse(`The filter does not work: ${error.message}`, 'filter');
  });

  return streams.map(({ outline }) => outline);
}

async function planStream(
  schema: Schema,
  sync: Sync,
  table: Table,
  parent: RelatedStream | undefined,
): Promise<Stream> {
  const { dialect } = schema.engine.database;
  const id = streamIdOf(sync, table.name);
  const key = schema.keyOf(table, sync);
  const names = schema.namesOf(table, sync);
  const omitted = omittedColumns(schema, sync, table, key, names);
  const sent = table.columns.filter(({ name }) => !omitted.has(name));
  const transformers = transformersFor(schema.engine, sync, table);
  const references = await findReferences(schema, sync, table, sent);

  const targetName = (name: string): string => names.get(name) ?? name;
  const twice = sent.map(({ name }) => targetName(name)).find((name, index, all) => all.indexOf(name) !== index);
  if (twice) refuse(`Two columns of ${table.name} would be written to ${quote(twice)}. Exclude one.`, 'map');

  const isAssigned = sync.assigned && !parent;
  if (isAssigned && key.length > 1)
    refuse('Only records with an identifier of one column can be assigned.', 'assigned');

  const outline: Outline = {
    sourceTable: table.name,
    table: parent ? table.name : sync.targetTable,
    ledger: hashOf([schema.salt, table.name, key.map(({ name }) => name)]),
    key: key.map(({ name }) => targetName(name)),
    columns: sent.map(({ name, kind, scale }) => ({ name: targetName(name), kind, scale })),
    references: references.map(({ column, there }) => ({ column: targetName(column), ...there })),
    ifExists: sync.ifExists,
    isTransformed: transformers.length > 0,
  };
  const deciding = parent ? [parent.foreignKey.column] : sync.filter.map((each) => parseComparison(each).column);
  // With a transformer, capture excluded columns too: it may read them.
  const columns = table.columns.filter(
    ({ name }) => outline.isTransformed || !omitted.has(name) || deciding.includes(name),
  );

  return {
    id,
    sync,
    table,
    transformers,
    omitted,
    names,
    references,
    outline,
    salt: schema.salt,
    parent,
    children: [],
    deciding,
    rows: new Rows(dialect, table.name, key, columns),
    keys: new Rows(dialect, table.name, key),
    capture: { stream: id, table: table.name, key, columns, isAssigned },
    conditions: parent ? followingParent(parent) : ownConditions(schema.engine, sync, table, key),
    isConditional: parent ? isSelective(parent.stream) : sync.assigned || sync.filter.length > 0,
    shape: hashOf([outline, sent.map(({ name }) => name), sync.filter, sync.assigned, sync.transformer]),
  };
}

function omittedColumns(
  schema: Schema,
  sync: Sync,
  table: Table,
  key: Column[],
  names: Map<string, string>,
): Set<string> {
  const excluded = schema.excludedOf(table, sync);
  const part = key.find(({ name }) => excluded.includes(name));
  if (part) refuse(`${part.name} matches the records of ${table.name}, so it cannot be excluded.`, 'exclude');

  const isLocal = (column: Column): boolean =>
    (column.isGenerated || isCounter(table, column.name)) && !key.includes(column) && !names.has(column.name);
  return new Set([...excluded, ...table.columns.filter(isLocal).map(({ name }) => name)]);
}

function transformersFor(
  { settings }: SyncEngine,
  { table: own, transformer: name }: Sync,
  table: Table,
): SyncTransformer[] {
  const bound = settings.send.find((entry) => entry.table === table.name)?.transform ?? [];
  if (!name || table.name !== own) return [bound].flat();

  const known = Object.keys(settings.transformers);
  if (!known.includes(name))
    refuse(
      `There is no ${quote(name)} in sync.transformers at ${settings.platform}.${didYouMean(name, known)}`,
      'transformer',
    );

  return [bound, settings.transformers[name] ?? []].flat();
}

function ownConditions(
  { database: { dialect } }: SyncEngine,
  sync: Sync,
  table: Table,
  key: Column[],
): Stream['conditions'] {
  const filter = compileFilter(dialect, table, sync.filter);
  const isAssigned = (alias: string): Sql => sql`EXISTS (
    SELECT 1 FROM cuecard_sync_assignments a WHERE a.stream = ${streamIdOf(sync, table.name)}
    AND a.record = ${dialect.identityOf(named(key[0]?.name ?? '', alias))})`;

  return (alias) => [...filter(alias), ...(sync.assigned ? [isAssigned(alias)] : [])];
}

function followingParent({ stream, foreignKey }: RelatedStream): Stream['conditions'] {
  return (alias) => {
    const above = `${alias}p`;
    const link = sql`${named(foreignKey.to, above)} = ${named(foreignKey.column, alias)}`;
    const from = sql`${named(stream.table.name)} ${raw(above)}`;

    return stream.isConditional
      ? [sql`EXISTS (SELECT 1 FROM ${from} WHERE ${allOf([link, ...stream.conditions(above)])})`]
      : [];
  };
}
