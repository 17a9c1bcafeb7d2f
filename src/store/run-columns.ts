// How the fields of a run are kept in columns, in either database.
import { withoutRoles } from '../run/people.ts';
import { type RunEvent, type RunRecord, standingAnswers } from '../run/record.ts';
import type { RunRow, RunSummary, StepRow } from '../run/store.ts';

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
  steps: 'json',
  currentStep: 'plain',
  context: 'json',
  prompt: 'json',
  result: 'json',
  exitCode: 'plain',
  error: 'json',
  failedAtStep: 'plain',
  cancelledAtStep: 'plain',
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

/** The columns and values for some of a run's fields, always in the same order. */
export function toColumns(fields: Partial<RunRow>): { names: string[]; values: Stored[] } {
  const present = COLUMNS.filter(({ field }) => fields[field] !== undefined);

  return {
    names: present.map(({ name }) => name),
    values: present.map(({ field, isJson }) => (isJson ? JSON.stringify(fields[field]) : (fields[field] as Stored))),
  };
}

export function fromColumns(stored: StoredRun): RunRow {
  return fieldsIn(stored) as RunRow;
}

function fieldsIn(stored: StoredRun): Partial<RunRow> {
  const present = COLUMNS.filter(({ name }) => name in stored);

  return Object.fromEntries(
    present.map(({ field, name, isJson }) => [field, isJson ? JSON.parse(String(stored[name])) : stored[name]]),
  );
}

export const RUN_COLUMNS = COLUMNS.map(({ name }) => name).join();
export const SUMMARY_COLUMNS = 'id, command, status, origin, created_by, input, prompt, started_at, finished_at';

export function summaryOf(stored: StoredRun): RunSummary {
  const summary = fieldsIn(stored) as RunSummary;

  return { ...summary, createdBy: withoutRoles(summary.createdBy) };
}

/** `answers` are the run's events of the types `answer` and `back`. */
export function recordOf(row: RunRow, steps: StepRow[], answers: RunEvent[]): RunRecord {
  const { holder, epoch, idempotent, recoveries, failures, idempotencyKey, outputSize, stack, ...shown } = row;

  return {
    ...shown,
    createdBy: withoutRoles(shown.createdBy),
    stepOutputs: Object.fromEntries(steps.map(({ name, output }) => [name, output])),
    stepTimes: Object.fromEntries(steps.map(({ name, startedAt, finishedAt }) => [name, { startedAt, finishedAt }])),
    answers: standingAnswers(answers),
  };
}
