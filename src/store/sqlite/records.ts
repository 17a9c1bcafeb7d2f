// Whole records, and the values that are kept apart from a run's row. Call each function inside a transaction.
import type { RunRecord } from '../../run/model/record.ts';
import type { RunPage, RunQuery, RunValues } from '../../run/model/store.ts';
import { fromColumns, recordOf, type StoredRun, toColumns, valuesOf } from '../run-columns.ts';
import type { Connection } from './connection.ts';
import { listIds } from './listing.ts';
import { readSteps } from './steps.ts';

const VALUES = 'SELECT context, result FROM run_values WHERE run_id = ?';
const ANSWERS = `SELECT body FROM events INDEXED BY landmarks
  WHERE run_id = ? AND is_landmark AND type IN ('answer', 'back') ORDER BY number`;

/** A run that has only empty values needs no row for them. */
export function writeValues(sql: Connection, id: string, values: Partial<RunValues>): void {
  for (const [name, json] of Object.entries(toColumns(values))) {
    if (json === (name === 'context' ? '{}' : 'null')) {
      sql.run(`UPDATE run_values SET ${name} = ? WHERE run_id = ?`, json, id);
      continue;
    }

    const update = `ON CONFLICT DO UPDATE SET ${name} = excluded.${name}`;
    sql.run(`INSERT INTO run_values (run_id, ${name}) VALUES (?, ?) ${update}`, id, json);
  }
}

export function readValues(sql: Connection, id: string): RunValues {
  return valuesOf(sql.get<StoredRun>(VALUES, id));
}

/** `size` is about that of the record as JSON. */
export function readRecord(sql: Connection, id: string): { record: RunRecord; size: number } | undefined {
  const stored = sql.get<StoredRun>('SELECT * FROM runs WHERE id = ?', id);
  if (!stored) return undefined;

  const values = sql.get<StoredRun>(VALUES, id);
  const steps = readSteps(sql, 'run_id = ?', id);
  const answers = sql.all<{ body: string }>(ANSWERS, id).map(({ body }) => body);
  const parts = [...Object.values({ ...stored, ...values }), ...steps.map(({ output }) => output), ...answers];

  return {
    record: recordOf(
      { ...fromColumns(stored), ...valuesOf(values) },
      steps,
      answers.map((body) => JSON.parse(body)),
    ),
    size: parts.reduce<number>((sum, part) => sum + (typeof part === 'string' ? part.length : 0), 0),
  };
}

export function listRecords(sql: Connection, query: RunQuery, size: number): RunPage<RunRecord> {
  const runs: RunRecord[] = [];
  let room = size;

  for (const id of listIds(sql, { ...query, limit: query.limit + 1 })) {
    if (runs.length === query.limit || room <= 0) return { runs, next: runs.at(-1)?.id ?? null };

    const read = readRecord(sql, id);
    if (read) runs.push(read.record);
    room -= read?.size ?? 0;
  }

  return { runs, next: null };
}
