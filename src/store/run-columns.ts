// Maps a run's fields to columns and back, for both databases.
import { identityOf, withoutRoles } from '../run/model/people.ts';
import { effectiveAnswers, type RunEvent, type RunRecord } from '../run/model/record.ts';
import type { RunRow, RunSummary, RunValues, StepRow } from '../run/model/store.ts';

type Stored = string | number | null;

export type StoredRun = Record<string, Stored>;

const FORMS: Record<keyof RunRow, 'plain' | 'json'> = {
  id: 'plain',
  command: 'plain',
  description: 'plain',
  status: 'plain',
  origin: 'plain',
  createdBy: 'json',
  input: 'json',
  givenInput: 'json',
  steps: 'json',
  currentStep: 'plain',
  context: 'json',
  prompt: 'json',
  result: 'json',
  exitCode: 'plain',
  error: 'json',
  failedAtStep: 'plain',
  cancelledAtStep: 'plain',
  cancelledBy: 'json',
  attempts: 'json',
  startedAt: 'plain',
  finishedAt: 'plain',
  expiresAt: 'plain',
  dueAt: 'plain',
  lastEvent: 'plain',
  holder: 'plain',
  epoch: 'plain',
  idempotent: 'json',
  recoveries: 'plain',
  failures: 'plain',
  idempotencyKey: 'plain',
  outputSize: 'plain',
  stack: 'plain',
};

const COLUMNS = Object.entries(FORMS).map(([field, form]) => ({
  field: field as keyof RunRow,
  name: field.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`),
  isJson: form === 'json',
}));

const BY_FIELD = new Map<string, (typeof COLUMNS)[number]>(COLUMNS.map((column) => [column.field, column]));

export function toColumns(fields: Partial<RunRow>): StoredRun {
  const stored: StoredRun = {};

  for (const [field, value] of Object.entries(fields)) {
    const column = BY_FIELD.get(field);
    if (column && value !== undefined) stored[column.name] = column.isJson ? JSON.stringify(value) : (value as Stored);
  }

  return stored;
}

export function fromColumns(stored: StoredRun): RunRow {
  return fieldsIn(stored) as RunRow;
}

function fieldsIn(stored: StoredRun): Partial<RunRow> {
  const fields: Record<string, unknown> = {};

  for (const { field, name, isJson } of COLUMNS) {
    const value = stored[name];
    if (value !== undefined) fields[field] = isJson ? JSON.parse(String(value)) : value;
  }

  return fields;
}

/** The identities of the users who answered an approval in these events. */
export function decidersIn(events: readonly RunEvent[]): string[] {
  return events.flatMap((event) =>
    event.type === 'answer' && event.answer.kind === 'approval' ? identityOf(event.answer.by) : [],
  );
}

const VALUE_COLUMNS = ['context', 'result'];
export const ROW_COLUMNS = COLUMNS.flatMap(({ name }) => (VALUE_COLUMNS.includes(name) ? [] : name)).join();
export const SUMMARY_COLUMNS = 'id, command, status, origin, created_by, input, prompt, started_at, finished_at';

export function valuesOf(stored: StoredRun | undefined): RunValues {
  return { context: {}, result: null, ...(stored && fieldsIn(stored)) };
}

export function summaryOf(stored: StoredRun): RunSummary {
  const summary = fieldsIn(stored) as RunSummary;

  return { ...summary, createdBy: withoutRoles(summary.createdBy) };
}

/** `answers` are the run's events of the types `answer` and `back`. */
export function recordOf(row: RunRow & RunValues, steps: StepRow[], answers: RunEvent[]): RunRecord {
  const { holder, epoch, idempotent, recoveries, failures, idempotencyKey, outputSize, stack, ...shown } = row;

  return Object.assign(shown, {
    createdBy: withoutRoles(shown.createdBy),
    stepOutputs: Object.fromEntries(steps.map(({ name, output }) => [name, output])),
    stepTimes: Object.fromEntries(steps.map(({ name, startedAt, finishedAt }) => [name, { startedAt, finishedAt }])),
    answers: effectiveAnswers(answers),
  });
}
