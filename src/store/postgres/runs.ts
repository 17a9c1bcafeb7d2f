import type { RunEvent, RunRecord } from '../../run/model/record.ts';
import type {
  Approver,
  Fence,
  Redaction,
  RunPage,
  RunQuery,
  RunRow,
  RunSummary,
  RunTable,
  RunValues,
  StepRow,
} from '../../run/model/store.ts';
import { IS_AT_PROMPT, needsWaking } from '../queue-queries.ts';
import {
  fromColumns,
  ROW_COLUMNS,
  recordOf,
  type StoredRun,
  SUMMARY_COLUMNS,
  summaryOf,
  valuesOf,
} from '../run-columns.ts';
import { type Connection, type Parameter, Values } from './connection.ts';
import { redactItems } from './items.ts';
import { awaitingApprovalBy, listing } from './listing.ts';
import { readEvents, readStep, readTail, redactOutput, STEP } from './output.ts';
import { findByText } from './search.ts';
import { FENCE } from './statements.ts';
import { RunWrites } from './writes.ts';

type StoredRecord = StoredRun & { step_rows: StepRow[]; answer_bodies: string[] };

const RECORD = `${ROW_COLUMNS}, context, result,
  (SELECT coalesce(json_agg(step), '[]') FROM (SELECT ${STEP} FROM steps WHERE run_id = id ORDER BY place) AS step) AS step_rows,
  ARRAY(
    SELECT body FROM events WHERE run_id = id AND is_landmark AND type IN ('answer', 'back') ORDER BY number
  ) AS answer_bodies`;
/** `octet_length` reads only the header of a value that is stored out of line. */
const SIZE = `${['context', 'result', 'input', 'prompt', 'later_prompts', 'waits', 'batches', 'error', 'attempts'].map((name) => `octet_length(${name})`).join(' + ')}
  + (SELECT coalesce(sum(octet_length(output)), 0) FROM steps WHERE run_id = id)
  + (SELECT coalesce(sum(octet_length(body)), 0) FROM events WHERE run_id = id AND is_landmark AND type = 'answer')`;
const RECOVERED_AT_ONCE = 500;
const REMOVE = `WITH run AS (DELETE FROM runs WHERE ${FENCE} RETURNING id),
    locks AS (DELETE FROM locks WHERE run_id = $1 AND EXISTS (SELECT FROM run)),
    wakeups AS (DELETE FROM wakeups WHERE run_id = $1 AND EXISTS (SELECT FROM run))
  SELECT FROM run`;
/** It starts from the wake-ups, whatever the planner thinks, as there may be very many waiting runs. */
const WOKEN = `SELECT run.* FROM (SELECT DISTINCT run_id FROM wakeups) AS woken,
    LATERAL (SELECT ${ROW_COLUMNS} FROM runs WHERE id = run_id LIMIT 1) AS run
  WHERE ${needsWaking('$1')} LIMIT ${RECOVERED_AT_ONCE}`;

export class PostgresRuns extends RunWrites implements RunTable {
  readonly #sql: Connection;

  constructor(connection: Connection) {
    super(connection);
    this.#sql = connection;
  }

  async release(id: string, epoch: number): Promise<void> {
    const update = 'UPDATE runs SET holder = NULL, epoch = epoch + 1 WHERE id = $1 AND epoch = $2';

    await this.#sql.run(`WITH run AS (${update}) SELECT assert_key($3)`, id, epoch, this.#sql.keyCheck);
  }

  redact(id: string, redaction: Redaction): Promise<void> {
    return this.withRetries(id, () =>
      this.#sql.transact(async (sql) => {
        await redactOutput(sql, id, redaction);
        await redactItems(sql, id, redaction);
      }),
    );
  }

  remove({ id, epoch, lastEvent }: Fence): Promise<boolean> {
    return this.#sql.change(REMOVE, id, epoch, lastEvent);
  }

  async find(id: string): Promise<RunRow | undefined> {
    return (await this.#rows('id = $1', id))[0];
  }

  async findByIdempotencyKey(key: string): Promise<RunRow | undefined> {
    return (await this.#rows('idempotency_key = $1', key))[0];
  }

  async findRecoverable(now: string): Promise<RunRow[]> {
    return [
      ...(await this.#rows(`status = 'running' AND holder IS NULL ORDER BY id LIMIT ${RECOVERED_AT_ONCE}`)),
      ...(await this.#rows(`expires_at <= $1 AND holder IS NULL ORDER BY expires_at LIMIT ${RECOVERED_AT_ONCE}`, now)),
    ];
  }

  async findWoken(now: string): Promise<RunRow[]> {
    return (await this.#sql.all<StoredRun>(WOKEN, now)).map(fromColumns);
  }

  clearWakeup(id: string): Promise<void> {
    return this.withRetries(id, () => this.#sql.execute('DELETE FROM wakeups WHERE run_id = $1', id));
  }

  async countWithStatus(status: RunRow['status']): Promise<number> {
    const query = 'SELECT count(*) FROM runs WHERE status = $1';

    return Number((await this.#sql.queryUnprepared<{ count: string }>(query, status))[0]?.count);
  }

  async countAtPrompt(): Promise<number> {
    const query = `SELECT count(*) FROM runs WHERE ${IS_AT_PROMPT}`;

    return Number((await this.#sql.queryUnprepared<{ count: string }>(query))[0]?.count);
  }

  findHeldBy(worker: string): Promise<RunRow[]> {
    return this.#rows('holder = $1', worker);
  }

  findAwaitingApproval(approver: Approver, limit: number): Promise<RunRow[]> {
    const values = new Values();

    return this.#rows(`${awaitingApprovalBy(approver, values)} ORDER BY id LIMIT ${values.add(limit)}`, ...values.list);
  }

  hasDecided(id: string, identity: string): Promise<boolean> {
    return this.#sql.change('SELECT FROM deciders WHERE run_id = $1 AND identity = $2', id, identity);
  }

  async findStep(id: string, name: string): Promise<StepRow | undefined> {
    const step = await this.#sql.get<StepRow>(`SELECT ${STEP} FROM steps WHERE run_id = $1 AND name = $2`, id, name);

    return step && readStep(step);
  }

  async readRecord(id: string): Promise<RunRecord | undefined> {
    const stored = await this.#sql.get<StoredRecord>(`SELECT ${RECORD} FROM runs WHERE id = $1`, id);

    return stored && readRecord(stored);
  }

  async readValues(id: string): Promise<RunValues> {
    return valuesOf(await this.#sql.get<StoredRun>('SELECT context, result FROM runs WHERE id = $1', id));
  }

  async listRecords(query: RunQuery, size: number): Promise<RunPage<RunRecord>> {
    const values = new Values();
    const listed = await this.#listing({ ...query, limit: query.limit + 1 }, values);
    const counted = `SELECT id, count(*) OVER () AS found, row_number() OVER newest AS nth,
        sum(size) OVER newest - size AS size_before
      FROM (SELECT id, ${SIZE} AS size FROM runs ${listed}) AS sized WINDOW newest AS (ORDER BY id DESC)`;
    const stored = await this.#sql.queryUnprepared<StoredRecord>(
      `SELECT ${RECORD}, found FROM (${counted}) AS counted JOIN runs USING (id)
        WHERE nth <= ${values.add(query.limit)} AND size_before < ${values.add(size)} ORDER BY id DESC`,
      ...values.list,
    );
    const runs = stored.map(readRecord);

    return { runs, next: Number(stored[0]?.found) > runs.length ? (runs.at(-1)?.id ?? null) : null };
  }

  async listRows(query: RunQuery): Promise<RunRow[]> {
    return (await this.#list(ROW_COLUMNS, query)).map(fromColumns);
  }

  async listSummaries(query: RunQuery): Promise<RunSummary[]> {
    return (await this.#list(SUMMARY_COLUMNS, query)).map(summaryOf);
  }

  readEvents(id: string, after: number, limit: number): Promise<RunEvent[]> {
    return readEvents(this.#sql, id, after, limit);
  }

  readTail(id: string, after: number, limit: number, size: number): Promise<RunEvent[]> {
    return readTail(this.#sql, id, after, limit, size);
  }

  async readJournal(id: string): Promise<Uint8Array[]> {
    const query = 'SELECT sealed FROM journal WHERE run_id = $1 ORDER BY number';

    return (await this.#sql.all<{ sealed: Uint8Array }>(query, id)).map(({ sealed }) => sealed);
  }

  async #rows(condition: string, ...values: Parameter[]): Promise<RunRow[]> {
    return (await this.#sql.all<StoredRun>(`SELECT ${ROW_COLUMNS} FROM runs WHERE ${condition}`, ...values)).map(
      fromColumns,
    );
  }

  async #list(columns: string, query: RunQuery): Promise<StoredRun[]> {
    const values = new Values();
    const listed = await this.#listing(query, values);

    return this.#sql.queryUnprepared<StoredRun>(`SELECT ${columns} FROM runs ${listed}`, ...values.list);
  }

  async #listing(query: RunQuery, values: Values): Promise<string> {
    return listing(query, values, query.search ? await findByText(this.#sql, query.search) : undefined);
  }
}

function readRecord(stored: StoredRecord): RunRecord {
  const answers = stored.answer_bodies.map((body): RunEvent => JSON.parse(body));

  return recordOf({ context: {}, result: null, ...fromColumns(stored) }, stored.step_rows.map(readStep), answers);
}
