// Maps a run's fields to columns and back, for both databases.
import { identityOf, withoutRoles } from '../run/model/people.ts';
import { effectiveAnswers, type OpenPrompt, type RunEvent, type RunRecord, type Wait } from '../run/model/record.ts';
import type { RunRow, RunSummary, RunValues, StepRow } from '../run/model/store.ts';
import { waitFor } from '../run/model/wait.ts';

type Stored = string | number | null;

export type StoredRun = Record<string, Stored>;

/** The first prompt is not stored twice. */
type StoredFields = Omit<RunRow, 'prompts'> & { laterPrompts: OpenPrompt[] };

const FORMS: Record<keyof StoredFields, 'plain' | 'json'> = {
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
  laterPrompts: 'json',
  waits: 'json',
  batches: 'json',
  failedItems: 'plain',
  parentId: 'plain',
  rollback: 'plain',
  undoSteps: 'json',
  rollbackError: 'json',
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
  wakeAt: 'plain',
  callbacks: 'json',
  rollbackMode: 'plain',
  rollbackFrom: 'plain',
  endsAs: 'plain',
  depth: 'plain',
  rootCommand: 'plain',
};

const COLUMNS = Object.entries(FORMS).map(([field, form]) => ({
  field: field as keyof StoredFields,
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

  if (fields.prompts) {
    stored.prompt ??= JSON.stringify(fields.prompts[0] ?? null);
    stored.later_prompts = JSON.stringify(fields.prompts.slice(1));
  }

  return stored;
}

export function fromColumns(stored: StoredRun): RunRow {
  const row = fieldsIn(stored) as RunRow;
  row.waits = waitsOf(row);

  return row;
}

export function fieldsIn(stored: StoredRun): Partial<RunRow> {
  const fields: Record<string, unknown> = {};

  for (const { field, name, isJson } of COLUMNS) {
    const value = stored[name];
    if (value === undefined) continue;

    const read = isJson ? JSON.parse(String(value)) : value;
    if (field === 'laterPrompts') fields.prompts = fields.prompt ? [fields.prompt, ...read] : [];
    else fields[field] = read;
  }

  return fields;
}

/** A process of format 1 writes `prompt` and leaves `waits` as they are. */
function waitsOf({ prompts, waits, expiresAt }: RunRow): Wait[] {
  if (prompts.length === 0) return waits.filter(({ kind }) => kind !== 'prompt');

  const unlisted = new Map(prompts.map((prompt) => [prompt.id, prompt]));
  const listed = waits.filter(({ kind, id }) => kind !== 'prompt' || unlisted.delete(id));

  return [...listed, ...[...unlisted.values()].map((prompt) => waitFor(prompt, expiresAt))];
}

/** The roles that are asked to decide any of some prompts. Null if none is an approval. */
export function approverRolesIn(prompts: readonly (OpenPrompt | null)[]): string[] | null {
  const asked = prompts.flatMap((prompt) => (prompt?.kind === 'approval' ? [prompt.roles] : []));

  return asked.length > 0 ? [...new Set(asked.flat())] : null;
}

/** The identities of the users who answered an approval in these events. */
export function decidersIn(events: readonly RunEvent[]): string[] {
  return events.flatMap((event) =>
    event.type === 'answer' && event.answer.kind === 'approval' ? identityOf(event.answer.by) : [],
  );
}

const VALUE_COLUMNS = ['context', 'result'];
export const ROW_COLUMNS = COLUMNS.flatMap(({ name }) => (VALUE_COLUMNS.includes(name) ? [] : name)).join();
export const SUMMARY_COLUMNS =
  'id, command, status, origin, created_by, input, prompt, later_prompts, parent_id, root_command, started_at, finished_at';

export function valuesOf(stored: StoredRun | undefined): RunValues {
  return { context: {}, result: null, ...(stored && fieldsIn(stored)) };
}

export function summaryOf(stored: StoredRun): RunSummary {
  const summary = fieldsIn(stored) as RunSummary;

  return { ...summary, createdBy: withoutRoles(summary.createdBy) };
}

/** `answers` are the run's events of the types `answer` and `back`. */
export function recordOf(row: RunRow & RunValues, steps: StepRow[], answers: RunEvent[]): RunRecord {
  const { holder, epoch, idempotent, recoveries, failures, idempotencyKey, outputSize, stack, ...rest } = row;
  const { wakeAt, callbacks, rollbackMode, rollbackFrom, endsAs, depth, rootCommand, ...shown } = rest;

  return Object.assign(shown, {
    createdBy: withoutRoles(shown.createdBy),
    stepOutputs: Object.fromEntries(steps.map(({ name, output }) => [name, output])),
    stepTimes: Object.fromEntries(steps.map(({ name, startedAt, finishedAt }) => [name, { startedAt, finishedAt }])),
    answers: effectiveAnswers(answers),
  });
}
