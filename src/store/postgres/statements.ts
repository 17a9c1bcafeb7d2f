// Builds one SQL statement for a batch of writes: one round trip, and no lock is held while this process is paused.
import type { Fence } from '../../run/model/store.ts';
import { ITEM_UPDATE } from '../item-columns.ts';
import { CAN_GO_ON } from '../queue-queries.ts';
import type { PartTable, Write } from './changes.ts';
import { type Parameter, Values } from './connection.ts';

/** The statement returns the id of each run whose write was stored. */
type Statement = [text: string, ...values: Parameter[]];

/** Writes of one shape, each to another run. */
export type Batch = [Write, ...Write[]];

export const FENCE = 'id = $1 AND epoch = $2 AND last_event = $3';

const KEY_IS_TAKEN = 'ON CONFLICT (idempotency_key) WHERE idempotency_key IS NOT NULL DO NOTHING';
const IS_STORED = 'IN (SELECT id FROM run)';
/** PostgreSQL refuses NULs and lone surrogates in JSON. They are replaced, as they are in plain parameters. */
const UNSTORABLE = /[\0\p{Cs}]/gu;

const PARTS: { table: PartTable; types: string[]; into?: string; onConflict?: string }[] = [
  { table: 'events', types: ['integer', 'text', 'boolean', 'text'] },
  { table: 'deciders', types: ['text'], onConflict: 'ON CONFLICT DO NOTHING' },
  {
    table: 'steps',
    types: ['text', 'text', 'text', 'text'],
    into: '(run_id, name, started_at, finished_at, output)',
    onConflict: 'ON CONFLICT (run_id, name) DO UPDATE SET finished_at = excluded.finished_at, output = excluded.output',
  },
  { table: 'journal', types: ['integer', 'bytea'] },
  {
    table: 'items',
    types: ['text', 'integer', 'text', 'text', 'text', 'integer', 'integer', 'text', 'text'],
    onConflict: `ON CONFLICT (run_id, batch, number) DO UPDATE SET ${ITEM_UPDATE}`,
  },
  { table: 'outbox', types: ['text', 'text', 'text', 'integer', 'text'] },
];

/** Writes with the same shape can share a statement. Undefined for one that cannot. */
export function shapeOf({ fence, columns, lastStep, erasesJournal }: Write): string | undefined {
  // A change of epoch goes alone, so that two claiming processes cannot deadlock on the same rows.
  if (lastStep !== undefined || (fence && 'epoch' in columns)) return undefined;

  return `${Object.keys(columns).join()} ${erasesJournal}`;
}

export function statementFor(batch: Batch, keyCheck: Uint8Array | null): Statement {
  const values = new Values();
  const head = batch.length === 1 ? headOfOne(batch[0], values) : headOfMany(batch, values);
  const parts = partStatements(batch, values).map((statement, index) => `, part${index} AS (${statement})`);
  const result = `SELECT id FROM run WHERE (SELECT assert_key(${values.add(keyCheck, 'bytea')}))`;

  return [`WITH run AS (${head} RETURNING runs.id)${parts.join('')} ${result}`, ...values.list];
}

function headOfOne({ fence, columns }: Write, values: Values): string {
  const names = Object.keys(columns);
  const add = (name: string): string => values.add(columns[name] ?? null);
  if (!fence) return `INSERT INTO runs (${names.join()}) VALUES (${names.map(add).join()}) ${KEY_IS_TAKEN}`;

  values.list.push(fence.id, fence.epoch, fence.lastEvent);
  const settings = names.map((name) => `${name} = ${add(name)}`);

  return `UPDATE runs SET ${settings.join()} WHERE ${FENCE} AND last_commit IS DISTINCT FROM ${add('last_commit')}`;
}

/** The rows are sent as JSON, and `json_populate_recordset` converts each column to its type. */
function headOfMany(batch: Batch, values: Values): string {
  const names = Object.keys(batch[0].columns);
  const rows = JSON.stringify(
    batch.map(({ columns }) => columns),
    (_, value) => (typeof value === 'string' ? value.replace(UNSTORABLE, '\ufffd') : value),
  );
  const source = `json_populate_recordset(NULL::runs, ${values.add(rows)})`;
  if (!batch[0].fence)
    return `INSERT INTO runs (${names.join()}) SELECT ${names.join()} FROM ${source} ${KEY_IS_TAKEN}`;

  const fences = batch.flatMap(({ fence }) => fence ?? []);
  const column = (key: keyof Fence): Parameter => fences.map((fence) => fence[key]);
  const ids = values.add(column('id'), 'text[]');
  const epochs = values.add(column('epoch'), 'integer[]');
  const lastEvents = values.add(column('lastEvent'), 'integer[]');

  return `WITH new AS (
      SELECT (${ids})[ordinality] AS known_id, (${epochs})[ordinality] AS known_epoch,
        (${lastEvents})[ordinality] AS known_event, ${names.map((name) => `${name} AS new_${name}`).join()}
      FROM ${source} WITH ORDINALITY
    )
    UPDATE runs SET ${names.map((name) => `${name} = new_${name}`).join()} FROM new
    WHERE id = ANY (${ids}) AND id = known_id AND epoch = known_epoch AND last_event = known_event
      AND last_commit IS DISTINCT FROM new_last_commit`;
}

/** Each statement selects from the CTE `run`, so it skips the runs whose fence refused the write. */
function partStatements(batch: Batch, values: Values): string[] {
  const [{ lastStep, erasesJournal }] = batch;
  const statements: string[] = [];

  for (const { table, types, into = '', onConflict = '' } of PARTS) {
    if (batch.some(({ rows }) => rows[table].length > 0))
      statements.push(`INSERT INTO ${table} ${into} ${selectRows(batch, table, types, values)} ${onConflict}`);
  }

  if (batch.some(({ rows }) => rows.wakeups.length > 0)) {
    const woken = `SELECT column0 FROM (${selectRows(batch, 'wakeups', ['text'], values)}) AS woken`;
    statements.push(`INSERT INTO wakeups SELECT id FROM runs WHERE id = ANY (ARRAY(${woken})) AND ${CAN_GO_ON}`);
  }
  if (lastStep !== undefined) {
    const place = `SELECT place FROM steps WHERE run_id ${IS_STORED} AND name = ${values.add(lastStep)}`;
    statements.push(`DELETE FROM steps WHERE run_id ${IS_STORED} AND place > (${place})`);
  }
  for (const table of erasesJournal ? ['journal', 'wakeups'] : [])
    statements.push(`DELETE FROM ${table} WHERE run_id = ANY (ARRAY(SELECT id FROM run))`);

  return statements;
}

function selectRows(batch: Batch, table: PartTable, types: string[], values: Values): string {
  const rows = batch.length === 1 ? batch[0].rows[table] : batch.flatMap((write) => write.rows[table]);
  const columns = types.map((type, index) => {
    const cells = rows.map((row) => row[index] ?? null);
    const source = rows.length === 1 ? values.add(cells[0] ?? null, type) : `unnest(${values.add(cells, `${type}[]`)})`;

    return `${source} AS column${index}`;
  });

  // Outbox rows have no run id, because webhooks outlive their run.
  const owner = table === 'outbox' ? '' : 'id,';
  if (batch.length === 1) return `SELECT ${owner} ${columns.join()} FROM run`;

  const ids = batch.flatMap((write) => write.rows[table].map(() => write.id));
  return `SELECT ${owner} ${types.map((_, index) => `column${index}`).join()}
    FROM (SELECT unnest(${values.add(ids, 'text[]')}) AS id, ${columns.join()}) AS new WHERE id ${IS_STORED}`;
}
