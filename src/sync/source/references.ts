// Finds the foreign keys that hold local ids. They are sent as the identifier of the row that they point at.

import { hasCode } from '../../base/errors.ts';
import { type Column, columnOf, type Table } from '../database/database.ts';
import { Rows } from '../database/rows.ts';
import { refuse } from '../engine.ts';
import type { Sync } from '../state/model.ts';
import { isCounter } from './key.ts';
import type { Schema } from './schema.ts';
import type { Reference } from './stream.ts';

/** How far a chain of foreign keys is followed. */
const DEEPEST = 5;

type Found = Reference & { there: { table: string; identifier: string; isCircular: boolean } };

export async function findReferences(schema: Schema, sync: Sync, table: Table, sent: Column[]): Promise<Found[]> {
  const names = schema.namesOf(table, sync);
  const references: Found[] = [];

  for (const foreignKey of table.foreignKeys.filter(({ column }) => sent.some(({ name }) => name === column))) {
    const { column } = foreignKey;
    const parent = await schema.table(foreignKey.table);
    const to = parent && columnOf(parent, foreignKey.to);
    if (!to || names.get(column) === column || !(await isLocal(schema, sync, parent, to.name))) continue;

    const written = table.name === sync.table ? column : `${table.name}.${column}`;
    const problem = `${table.name}.${column} holds an id of ${parent.name}, which differs between platforms.`;
    const ways = `exclude ${written}, or map it to itself to send the id as it is.`;
    if (!schema.maySend(parent.name)) refuse(`${problem} Add ${parent.name} to sync.send, ${ways}`, 'exclude');

    const owner = syncOf(schema, sync, parent);
    const [identifier, second] = keyOrNone(schema, parent, owner);
    if (!identifier || second || (await isLocal(schema, sync, parent, identifier.name)))
      refuse(`${problem} Give ${parent.name} a unique identifier such as uuid, ${ways}`, 'exclude');

    references.push({
      ...foreignKey,
      identifier: identifier.name,
      rows: new Rows(schema.engine.database.dialect, parent.name, [to], [identifier]),
      there: {
        table: owner?.table === parent.name ? owner.targetTable : parent.name,
        identifier: schema.namesOf(parent, owner).get(identifier.name) ?? identifier.name,
        isCircular: await leadsTo(schema, parent.name, table.name),
      },
    });
  }

  return references;
}

async function leadsTo(schema: Schema, start: string, goal: string): Promise<boolean> {
  const reached = new Set([start]);
  for (const name of reached)
    for (const { table } of (await schema.table(name))?.foreignKeys ?? [])
      if (schema.maySend(table)) reached.add(table);

  return reached.has(goal);
}

/** Whether a column's values are local to this platform: an auto-increment id, or a foreign key to one. */
async function isLocal(schema: Schema, sync: Sync, table: Table, name: string, depth = 0): Promise<boolean> {
  if (isCounter(table, name))
    return !keyOrNone(schema, table, syncOf(schema, sync, table)).some((column) => column.name === name);

  const foreignKey = depth < DEEPEST ? table.foreignKeys.find(({ column }) => column === name) : undefined;
  const parent = foreignKey && (await schema.table(foreignKey.table));
  return Boolean(parent && (await isLocal(schema, sync, parent, foreignKey.to, depth + 1)));
}

/** The sync that sends this table to the same target, if any. */
function syncOf(schema: Schema, sync: Sync, { name }: Table): Sync | undefined {
  return [sync, ...schema.syncs].find(
    ({ target, table, related }) => target === sync.target && (table === name || related.includes(name)),
  );
}

function keyOrNone(schema: Schema, table: Table, sync: Sync | undefined): Column[] {
  try {
    return schema.keyOf(table, sync);
  } catch (error) {
    if (hasCode(error, 'input_invalid')) return [];
    throw error;
  }
}
