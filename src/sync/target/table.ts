// Checks that a platform may write a table here, and maps its stream to that table.
import type { ReceiveEntry } from '../../app/config/sync-config.ts';
import { CuecardError } from '../../base/errors.ts';
import { listOf, quote } from '../../base/wording.ts';
import { columnOf, isUnique, type Table } from '../database/database.ts';
import { Rows } from '../database/rows.ts';
import type { SyncEngine } from '../engine.ts';
import { hashOf } from '../values.ts';
import type { Outline } from '../wire/messages.ts';

/** Translates an identifier in a foreign key column to the local id. */
interface Lookup {
  column: string;
  table: string;
  identifier: string;
  to: string;
  /** Whether a new row may be inserted with a null here at first, to break a cycle of foreign keys. */
  canWait: boolean;
  rows: Rows;
}

export interface TargetTable {
  platform: string;
  outline: Outline;
  entry: ReceiveEntry;
  table: Table;
  /** Reads the key, and the columns that the sync keeps in step. */
  rows: Rows;
  lookups: Lookup[];
  /** The stream's key in the ledger. */
  link: string;
}

/** Refuses a whole table. The source keeps its changes and retries. */
export class TableRefused extends CuecardError {
  constructor(message: string) {
    super('forbidden', message);
  }
}

export async function openTargetTable(engine: SyncEngine, platform: string, outline: Outline): Promise<TargetTable> {
  const { database, settings } = engine;
  const entry = entryFor(engine, platform, outline.table);
  if (!entry)
    throw new TableRefused(
      `${settings.platform} does not take ${quote(outline.table)} from ${platform}. See its sync.receive.`,
    );

  const table = await describe(engine, entry.table);
  const key = outline.key.flatMap((name) => columnOf(table, name) ?? []);
  if (key.length < outline.key.length || !isUnique(table, outline.key)) {
    const problem = `${table.name} at ${settings.platform} has no unique ${listOf(outline.key.map(quote), 'and')}`;
    throw new TableRefused(`${problem} to match records by. Add a unique index, or choose another identifier.`);
  }

  const lookups: Lookup[] = [];
  for (const reference of outline.references) lookups.push(await lookupFor(engine, platform, table, reference));

  // A row's hash leaks information about its values, so it covers only the columns that the platform may write.
  const kept = outline.columns.flatMap(({ name }) => (isAllowed(entry, name) && columnOf(table, name)) || []);
  const rows = new Rows(database.dialect, table.name, key, kept);
  const target = {
    platform,
    outline,
    entry,
    table,
    rows,
    lookups,
    link: hashOf([platform, outline.ledger, table.name, outline.key]),
  };

  const problem = columnsProblem(engine, target, outline.key);
  if (problem) throw new TableRefused(problem);

  return target;
}

export function columnsProblem(
  { settings }: SyncEngine,
  target: TargetTable,
  names: readonly string[],
): string | undefined {
  const { entry, table } = target;
  const place = `${table.name} at ${settings.platform}`;
  const quoted = (some: string[]): string => listOf(some.map(quote), 'or');

  const barred = names.filter((name) => !isAllowed(entry, name));
  if (barred.length > 0)
    return `${place} does not allow ${quoted(barred)}. Exclude that, or add it to sync.receive there.`;

  const missing = entry.write ? [] : names.filter((name) => !columnOf(table, name));
  return missing.length > 0 ? `${place} has no column ${quoted(missing)}. Add that, or exclude or map it.` : undefined;
}

function isAllowed({ columns }: ReceiveEntry, name: string): boolean {
  return columns?.includes(name) ?? true;
}

function entryFor({ settings }: SyncEngine, platform: string, name: string): ReceiveEntry | undefined {
  return settings.receive.find(({ table, platforms }) => table === name && (platforms?.includes(platform) ?? true));
}

async function describe({ database, settings }: SyncEngine, name: string): Promise<Table> {
  const table = await database.dialect.describe(database, name);
  if (!table) throw new TableRefused(`${settings.platform} has no table ${quote(name)}. Create it there first.`);

  return table;
}

/**
 * A lookup reveals whether a row exists. In a table that the sender cannot write, it needs a real foreign key and one
 * of this platform's `identifiers`.
 */
async function lookupFor(
  engine: SyncEngine,
  platform: string,
  own: Table,
  reference: Outline['references'][0],
): Promise<Lookup> {
  const foreignKey = own.foreignKeys.find(({ column }) => column === reference.column);
  const name = foreignKey?.table ?? reference.table;
  const mayLook =
    entryFor(engine, platform, name) !== undefined ||
    (foreignKey && engine.settings.identifiers.includes(reference.identifier));

  const table = mayLook ? await describe(engine, name) : undefined;
  const identifier = table && isUnique(table, [reference.identifier]) && columnOf(table, reference.identifier);
  const to = table?.columns.find((column) => (foreignKey ? column.name === foreignKey.to : column.isAutoIncrement));
  if (!identifier || !to) {
    const need = `a table ${quote(name)} that it receives, with an id and a unique ${quote(reference.identifier)}`;
    throw new TableRefused(`To translate ${own.name}.${reference.column}, ${engine.settings.platform} needs ${need}.`);
  }

  const rows = new Rows(engine.database.dialect, name, [identifier], [to]);
  const canWait = reference.isCircular && columnOf(own, reference.column)?.isRequired === false;

  return { column: reference.column, table: name, identifier: identifier.name, to: to.name, canWait, rows };
}
