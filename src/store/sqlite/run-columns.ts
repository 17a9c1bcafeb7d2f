// How the fields of a run are kept in columns.
import type { RunRow } from '../../run/store.ts';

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
  lastEvent: 'plain',
  holder: 'plain',
  epoch: 'plain',
  idempotent: 'json',
  recoveries: 'plain',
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
  const fields = COLUMNS.map(({ field, name, isJson }) => [
    field,
    isJson ? JSON.parse(String(stored[name])) : stored[name],
  ]);

  return Object.fromEntries(fields);
}
