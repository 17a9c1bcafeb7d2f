// A step's output may hold NUL, at which some drivers end a text. So it goes to and from SQLite as JSON.
import type { StepRow } from '../../run/model/store.ts';
import type { Connection } from './connection.ts';

const SELECT = 'SELECT name, started_at AS startedAt, finished_at AS finishedAt, json_quote(output) AS json FROM steps';
const WRITE = `INSERT INTO steps VALUES (?, ?, ?, ?, ? ->> '$')
  ON CONFLICT DO UPDATE SET finished_at = excluded.finished_at, output = excluded.output`;

export function writeStep(sql: Connection, id: string, { name, startedAt, finishedAt, output }: StepRow): void {
  // By way of UTF-8, because JSON would keep half of a surrogate pair.
  sql.run(WRITE, id, name, startedAt, finishedAt, JSON.stringify(Buffer.from(output).toString()));
}

/** The steps that meet an SQL condition, in the order in which they began. */
export function readSteps(sql: Connection, condition: string, ...values: string[]): StepRow[] {
  return sql
    .all<Omit<StepRow, 'output'> & { json: string }>(`${SELECT} WHERE ${condition} ORDER BY rowid`, ...values)
    .map(({ json, ...step }) => ({ ...step, output: JSON.parse(json) }));
}
