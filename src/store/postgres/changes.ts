// A change to a run as one statement, which takes one trip to the server and holds no lock between two.
import { searchedError, searchedInput, searchedNames } from '../../run/history/searched-text.ts';
import { identityOf } from '../../run/people.ts';
import { isLandmark } from '../../run/record.ts';
import type { Fence, RunChange, RunRow } from '../../run/store.ts';
import { toColumns } from '../run-columns.ts';
import { type Parameter, Values } from './connection.ts';

/** It gives one row if the change was stored, and else none. */
type Statement = [text: string, ...values: Parameter[]];
type Parts = Omit<RunChange, 'fields'>;

export const FENCE = 'id = $1 AND epoch = $2 AND last_event = $3';

export function insertion(row: RunRow, parts: Parts): Statement {
  const values = new Values();
  const columns = Object.entries({
    ...columnsOf(row),
    starter: identityOf(row.createdBy),
    starter_name: row.createdBy.name,
    searched_names: searchedNames(row),
  });
  const insert = `INSERT INTO runs (${columns.map(([name]) => name).join()})
    VALUES (${columns.map(([, value]) => values.add(value)).join()})
    ON CONFLICT (idempotency_key) WHERE idempotency_key IS NOT NULL DO NOTHING`;

  return withParts(insert, parts, values);
}

/** `token` marks the run, so that a change which is sent again after a broken connection is stored only once. */
export function update({ id, epoch, lastEvent }: Fence, change: RunChange, token: string): Statement {
  const values = new Values();
  values.list.push(id, epoch, lastEvent, token);
  const settings = Object.entries(columnsOf(change.fields)).map(([name, value]) => `, ${name} = ${values.add(value)}`);

  return withParts(
    `UPDATE runs SET last_commit = $4${settings.join('')} WHERE ${FENCE} AND last_commit IS DISTINCT FROM $4`,
    change,
    values,
  );
}

/** With the columns that lists are searched by. */
function columnsOf(fields: Partial<RunRow>): Record<string, Parameter> {
  const { names, values } = toColumns(fields);
  const columns: Record<string, Parameter> = Object.fromEntries(
    names.map((name, index) => [name, values[index] ?? null]),
  );
  const { prompt, input, error } = fields;

  if (prompt !== undefined) columns.approver_roles = prompt?.kind === 'approval' ? prompt.roles : null;
  if (input !== undefined) columns.searched_input = searchedInput(input);
  if (error !== undefined) columns.searched_error = searchedError(error);

  return columns;
}

function withParts(head: string, parts: Parts, values: Values): Statement {
  const statements = partStatements(parts, values).map((statement, index) => `, part${index} AS (${statement})`);

  return [`WITH run AS (${head} RETURNING id)${statements.join('')} SELECT FROM run`, ...values.list];
}

/** Each reads `run`, which is empty if the change was refused. */
function partStatements(
  { events = [], steps = [], lastStep, journal, deliveries = [] }: Parts,
  values: Values,
): string[] {
  const statements: string[] = [];
  const isOfRun = 'run_id = (SELECT id FROM run)';
  const deciders = events.flatMap((event) =>
    event.type === 'answer' && event.answer.kind === 'approval' ? identityOf(event.answer.by) : [],
  );

  function rows<Row>(
    list: Row[],
    ...columns: [type: string, read: (row: Row) => string | number | boolean | null][]
  ): string {
    return `run, unnest(${columns.map(([type, read]) => values.add(list.map(read), `${type}[]`)).join()}) AS new`;
  }

  if (events.length > 0) {
    const source = rows(
      events,
      ['integer', ({ number }) => number],
      ['text', ({ type }) => type],
      ['boolean', isLandmark],
      ['text', (event) => JSON.stringify(event)],
    );
    statements.push(`INSERT INTO events SELECT * FROM ${source}`);
  }
  if (deciders.length > 0)
    statements.push(`INSERT INTO deciders SELECT * FROM ${rows(deciders, ['text', String])} ON CONFLICT DO NOTHING`);

  if (steps.length > 0) {
    const source = rows(
      steps,
      ['text', ({ name }) => name],
      ['text', ({ startedAt }) => startedAt],
      ['text', ({ finishedAt }) => finishedAt],
      ['text', ({ output }) => JSON.stringify(output)],
    );
    statements.push(`INSERT INTO steps (run_id, name, started_at, finished_at, output) SELECT * FROM ${source}
      ON CONFLICT (run_id, name) DO UPDATE SET finished_at = excluded.finished_at, output = excluded.output`);
  }
  if (lastStep !== undefined) {
    const place = `SELECT place FROM steps WHERE ${isOfRun} AND name = ${values.add(lastStep)}`;
    statements.push(`DELETE FROM steps WHERE ${isOfRun} AND place > (${place})`);
  }

  if (journal === null) statements.push(`DELETE FROM journal WHERE ${isOfRun}`);
  if (journal) {
    const page = `${values.add(journal.number, 'integer')}, ${values.add(journal.sealed, 'bytea')}`;
    statements.push(`INSERT INTO journal SELECT id, ${page} FROM run`);
  }

  if (deliveries.length > 0) {
    const source = rows(
      deliveries,
      ['text', ({ id }) => id],
      ['text', ({ receiver }) => receiver],
      ['text', ({ body }) => body],
      ['integer', ({ attempts }) => attempts],
      ['text', ({ dueAt }) => dueAt],
    );
    statements.push(`INSERT INTO outbox SELECT new.* FROM ${source}`);
  }

  return statements;
}
