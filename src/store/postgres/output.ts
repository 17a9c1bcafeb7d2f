import type { RunEvent } from '../../run/model/record.ts';
import type { Redaction, StepRow } from '../../run/model/store.ts';
import type { Sql } from './connection.ts';

/** A page of events ends early once it holds this many bytes. */
const PAGE_LENGTH = 1024 * 1024;
const REDACTED_AT_ONCE = 500;
const LARGEST_INTEGER = 2 ** 31 - 1;

export const STEP = 'name, started_at AS "startedAt", finished_at AS "finishedAt", output';
const PAGE = `SELECT body FROM (
    SELECT number, body, sum(octet_length(body)) OVER (ORDER BY number) - octet_length(body) AS bytes_before
    FROM (SELECT number, body FROM events WHERE run_id = $1 AND number > $2 ORDER BY number LIMIT $3) AS first
  ) AS counted WHERE bytes_before < ${PAGE_LENGTH} ORDER BY number`;
const LAST_BEFORE_TAIL = `SELECT number - 1 AS number FROM (
    SELECT number, sum(octet_length(body)) OVER (ORDER BY number DESC ROWS UNBOUNDED PRECEDING) AS bytes
    FROM events WHERE run_id = $1 AND number > $2
  ) AS counted WHERE bytes >= $3 LIMIT 1`;
const LANDMARKS = `SELECT body FROM events
  WHERE run_id = $1 AND is_landmark AND number > $2 AND number <= $3 ORDER BY number LIMIT $4`;

export async function readEvents(sql: Sql, id: string, after: number, limit: number): Promise<RunEvent[]> {
  return parsed(await sql.all(PAGE, id, asNumber(after), limit));
}

export async function readTail(sql: Sql, id: string, after: number, limit: number, size: number): Promise<RunEvent[]> {
  const skipTo = (await sql.get<{ number: number }>(LAST_BEFORE_TAIL, id, asNumber(after), size))?.number ?? after;
  const landmarks = skipTo > after ? parsed(await sql.all(LANDMARKS, id, asNumber(after), skipTo, limit)) : [];

  return [...landmarks, ...(await readEvents(sql, id, skipTo, limit - landmarks.length))];
}

export async function redactOutput(sql: Sql, id: string, redaction: Redaction): Promise<void> {
  // Search in this process, so that the secret appears in no statement that the server might log.
  const hasSecret = (json: string): boolean => redaction.traces.some((trace) => json.includes(trace));

  for (let page = await readEvents(sql, id, 0, REDACTED_AT_ONCE); page.length > 0; ) {
    for (const event of page.filter((each) => hasSecret(JSON.stringify(each)))) {
      const body = JSON.stringify(redaction.event(event));
      await sql.run('UPDATE events SET body = $3 WHERE run_id = $1 AND number = $2', id, event.number, body);
    }
    page = await readEvents(sql, id, page.at(-1)?.number ?? 0, REDACTED_AT_ONCE);
  }

  const steps = await sql.all<StepRow>(`SELECT ${STEP} FROM steps WHERE run_id = $1 FOR UPDATE`, id);
  for (const { name, output } of steps.filter((step) => hasSecret(step.output)).map(readStep)) {
    const masked = JSON.stringify(redaction.text(output));
    await sql.run('UPDATE steps SET output = $3 WHERE run_id = $1 AND name = $2', id, name, masked);
  }
}

export function readStep(step: StepRow): StepRow {
  return { ...step, output: JSON.parse(step.output) };
}

function parsed(rows: { body: string }[]): RunEvent[] {
  return rows.map(({ body }) => JSON.parse(body));
}

/** Clamps a client's `after` to the range of PostgreSQL's `integer`. */
export function asNumber(after: number): number {
  return Math.min(Math.floor(after), LARGEST_INTEGER);
}
