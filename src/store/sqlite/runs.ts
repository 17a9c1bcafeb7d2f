import { identityOf } from '../../run/model/people.ts';
import type { RunEvent, RunRecord } from '../../run/model/record.ts';
import type {
  Approver,
  Fence,
  Redaction,
  RunChange,
  RunPage,
  RunQuery,
  RunRow,
  RunSummary,
  RunTable,
  RunValues,
  StepRow,
} from '../../run/model/store.ts';
import { CAN_GO_ON, IS_AT_PROMPT, needsWaking } from '../queue-queries.ts';
import {
  approverRolesIn,
  decidersIn,
  fromColumns,
  type StoredRun,
  SUMMARY_COLUMNS,
  summaryOf,
  toColumns,
} from '../run-columns.ts';
import type { Connection } from './connection.ts';
import { addEvent, readEvents, readTail } from './events.ts';
import type { SqliteFiles } from './files.ts';
import { redactItems, writeItems } from './items.ts';
import { awaitingApprovalBy, listIds } from './listing.ts';
import { addDeliveries } from './outbox.ts';
import { listRecords, readRecord, readValues, writeValues } from './records.ts';
import { indexForSearch } from './search.ts';
import { readSteps, writeStep } from './steps.ts';

const FENCE = 'id = ? AND epoch = ? AND last_event = ?';
const LISTED = 'id IN (SELECT value FROM json_each(?)) ORDER BY id DESC';
const NOTE_WAKEUP = `INSERT INTO wakeups SELECT id FROM runs WHERE id = ? AND ${CAN_GO_ON} ON CONFLICT DO NOTHING`;
const CLEAR_WAKEUP = 'DELETE FROM wakeups WHERE run_id = ?';
const RECOVERED_AT_ONCE = 500;

export class SqliteRuns implements RunTable {
  readonly #sql: Connection;
  readonly #files: SqliteFiles;

  constructor(connection: Connection, files: SqliteFiles) {
    this.#sql = connection;
    this.#files = files;
  }

  insert({ context, result, ...row }: RunRow, change: Omit<RunChange, 'fields'>): Promise<boolean> {
    const columns = { ...columnsOf(row), starter: identityOf(row.createdBy) };
    const names = Object.keys(columns);
    const statement = `INSERT INTO runs (${names.join()}) VALUES (${names.map(() => '?').join()})
      ON CONFLICT (idempotency_key) WHERE idempotency_key IS NOT NULL DO NOTHING`;

    return this.#sql.writeBatched(() => {
      if (this.#sql.run(statement, ...Object.values(columns)) === 0) return false;

      writeValues(this.#sql, row.id, { context, result });
      indexForSearch(this.#sql, row.id);
      return this.#addParts(row.id, change);
    });
  }

  commit({ id, epoch, lastEvent }: Fence, change: RunChange): Promise<boolean> {
    const { context, result, ...fields } = change.fields;
    const columns = columnsOf({ lastEvent, ...fields });
    const statement = `UPDATE runs SET ${Object.keys(columns).join(' = ?, ')} = ? WHERE ${FENCE}`;

    const work = (): boolean => {
      if (this.#sql.run(statement, ...Object.values(columns), id, epoch, lastEvent) === 0) return false;

      writeValues(this.#sql, id, { context, result });
      if ('input' in columns || 'error' in columns) indexForSearch(this.#sql, id);
      return this.#addParts(id, change);
    };

    return change.isUrgent ? this.#sql.write(work) : this.#sql.writeBatched(work);
  }

  async release(id: string, epoch: number): Promise<void> {
    await this.#sql.execute('UPDATE runs SET holder = NULL, epoch = epoch + 1 WHERE id = ? AND epoch = ?', id, epoch);
  }

  async redact(id: string, redaction: Redaction): Promise<void> {
    const sql = this.#sql;
    const traces = JSON.stringify(redaction.traces);

    const changed = await sql.write(() => {
      const events = sql.all<{ body: string }>(
        'SELECT body FROM events WHERE run_id = ? AND EXISTS (SELECT 1 FROM json_each(?) WHERE instr(body, value))',
        id,
        traces,
      );
      for (const { body } of events) {
        const event = redaction.event(JSON.parse(body));
        sql.run('UPDATE events SET body = ? WHERE run_id = ? AND number = ?', JSON.stringify(event), id, event.number);
      }

      const steps = readSteps(
        sql,
        'run_id = ? AND EXISTS (SELECT 1 FROM json_each(?) WHERE instr(output, value))',
        id,
        traces,
      );
      this.#addParts(id, { steps: steps.map((step) => ({ ...step, output: redaction.text(step.output) })) });

      return events.length + steps.length + redactItems(sql, id, redaction);
    });

    if (changed > 0) sql.truncateWal();
  }

  async remove({ id, epoch, lastEvent }: Fence): Promise<boolean> {
    const isRemoved = await this.#sql.write(() => {
      if (this.#sql.run(`DELETE FROM runs WHERE ${FENCE}`, id, epoch, lastEvent) === 0) return false;

      this.#sql.run('DELETE FROM locks WHERE run_id = ?', id);
      return true;
    });
    if (isRemoved) await this.#files.removeAll(id);

    return isRemoved;
  }

  find(id: string): Promise<RunRow | undefined> {
    return this.#sql.read(() => this.#rows('id = ?', id)[0]);
  }

  findByIdempotencyKey(key: string): Promise<RunRow | undefined> {
    return this.#sql.read(() => this.#rows('idempotency_key = ?', key)[0]);
  }

  findRecoverable(now: string): Promise<RunRow[]> {
    return this.#sql.read(() => [
      ...this.#rows(`status = 'running' AND holder IS NULL LIMIT ${RECOVERED_AT_ONCE}`),
      ...this.#rows(`expires_at <= ? AND holder IS NULL LIMIT ${RECOVERED_AT_ONCE}`, now),
    ]);
  }

  findWoken(now: string): Promise<RunRow[]> {
    const query = `SELECT runs.* FROM wakeups CROSS JOIN runs ON id = run_id WHERE ${needsWaking('?')} LIMIT ${RECOVERED_AT_ONCE}`;

    return this.#sql.read(() => this.#sql.all<StoredRun>(query, now).map(fromColumns));
  }

  async clearWakeup(id: string): Promise<void> {
    await this.#sql.writeBatched(() => this.#sql.run(CLEAR_WAKEUP, id) > 0);
  }

  countWithStatus(status: RunRow['status']): Promise<number> {
    return this.#sql.read(
      () => this.#sql.get<{ count: number }>('SELECT count(*) AS count FROM runs WHERE status = ?', status)?.count ?? 0,
    );
  }

  async countAtPrompt(): Promise<number> {
    const query = `SELECT count(*) AS count FROM runs INDEXED BY runs_at_prompt WHERE ${IS_AT_PROMPT}`;

    return (await this.#sql.readOne<{ count: number }>(query))?.count ?? 0;
  }

  findHeldBy(worker: string): Promise<RunRow[]> {
    return this.#sql.read(() => this.#rows('holder = ?', worker));
  }

  findAwaitingApproval(approver: Approver, limit: number): Promise<RunRow[]> {
    const [condition, ...values] = awaitingApprovalBy(approver);

    return this.#sql.read(() => this.#rows(`${condition} ORDER BY id LIMIT ?`, ...values, limit));
  }

  hasDecided(id: string, identity: string): Promise<boolean> {
    const query = 'SELECT 1 FROM deciders WHERE run_id = ? AND identity = ?';

    return this.#sql.read(() => this.#sql.get(query, id, identity) !== undefined);
  }

  findStep(id: string, name: string): Promise<StepRow | undefined> {
    return this.#sql.read(() => readSteps(this.#sql, 'run_id = ? AND name = ?', id, name)[0]);
  }

  readRecord(id: string): Promise<RunRecord | undefined> {
    return this.#sql.read(() => readRecord(this.#sql, id)?.record);
  }

  readValues(id: string): Promise<RunValues> {
    return this.#sql.read(() => readValues(this.#sql, id));
  }

  listRecords(query: RunQuery, size: number): Promise<RunPage<RunRecord>> {
    return this.#sql.read(() => listRecords(this.#sql, query, size));
  }

  listRows(query: RunQuery): Promise<RunRow[]> {
    return this.#sql.read(() => this.#rows(LISTED, JSON.stringify(listIds(this.#sql, query))));
  }

  listSummaries(query: RunQuery): Promise<RunSummary[]> {
    const select = `SELECT ${SUMMARY_COLUMNS} FROM runs WHERE ${LISTED}`;

    return this.#sql.read(() =>
      this.#sql.all<StoredRun>(select, JSON.stringify(listIds(this.#sql, query))).map(summaryOf),
    );
  }

  readEvents(id: string, after: number, limit: number): Promise<RunEvent[]> {
    return this.#sql.read(() => readEvents(this.#sql, id, after, limit));
  }

  readTail(id: string, after: number, limit: number, size: number): Promise<RunEvent[]> {
    return this.#sql.read(() => readTail(this.#sql, id, after, limit, size));
  }

  readJournal(id: string): Promise<Uint8Array[]> {
    const query = 'SELECT sealed FROM journal WHERE run_id = ? ORDER BY number';

    return this.#sql.read(() => this.#sql.all<{ sealed: Uint8Array }>(query, id).map(({ sealed }) => sealed));
  }

  #rows(condition: string, ...values: (string | number)[]): RunRow[] {
    return this.#sql.all<StoredRun>(`SELECT * FROM runs WHERE ${condition}`, ...values).map(fromColumns);
  }

  #addParts(
    id: string,
    { events = [], steps = [], lastStep, journal, items = [], wakes, deliveries = [] }: Omit<RunChange, 'fields'>,
  ): true {
    const sql = this.#sql;

    for (const event of events) addEvent(sql, id, event);
    for (const identity of decidersIn(events))
      sql.run('INSERT INTO deciders VALUES (?, ?) ON CONFLICT DO NOTHING', id, identity);
    for (const step of steps) writeStep(sql, id, step);

    if (lastStep !== undefined) {
      const place = 'SELECT rowid FROM steps WHERE run_id = ? AND name = ?';
      sql.run(`DELETE FROM steps WHERE run_id = ? AND rowid > (${place})`, id, id, lastStep);
    }

    if (journal === null) {
      sql.run('DELETE FROM journal WHERE run_id = ?', id);
      sql.run(CLEAR_WAKEUP, id);
    }
    if (journal) sql.run('INSERT INTO journal VALUES (?, ?, ?)', id, journal.number, journal.sealed);
    if (wakes !== undefined) sql.run(NOTE_WAKEUP, wakes);
    writeItems(sql, id, items);
    addDeliveries(sql, deliveries);

    return true;
  }
}

function columnsOf(fields: Partial<RunRow>): StoredRun {
  const columns = toColumns(fields);
  const roles = fields.prompts && approverRolesIn(fields.prompts.slice(1));
  if (roles !== undefined) columns.later_approver_roles = roles && JSON.stringify(roles);

  return columns;
}
