import { identityOf } from '../../run/model/people.ts';
import { isLandmark } from '../../run/model/record.ts';
import { searchedError, searchedInput, searchedNames } from '../../run/model/searched-text.ts';
import type { Fence, RunChange, RunRow } from '../../run/model/store.ts';
import { itemValues } from '../item-columns.ts';
import { approverRolesIn, decidersIn, toColumns } from '../run-columns.ts';
import type { Parameter, Scalar } from './connection.ts';

export type PartTable = 'events' | 'deciders' | 'steps' | 'journal' | 'items' | 'wakeups' | 'outbox';

export interface Write {
  id: string;
  /** Left out for a new run. */
  fence?: Fence;
  columns: Record<string, Parameter>;
  /** The rows to add to the run's child tables, without the run's id. */
  rows: Record<PartTable, Scalar[][]>;
  lastStep: string | undefined;
  erasesJournal: boolean;
}

export function insertion(row: RunRow, parts: Omit<RunChange, 'fields'>): Write {
  const columns = columnsOf(row);
  columns.starter = identityOf(row.createdBy);
  columns.starter_name = row.createdBy.name;
  columns.searched_names = searchedNames(row);

  return writeOf(row.id, columns, parts);
}

/** `token` is stored in `last_commit`, so a change that is resent after a lost connection is applied only once. */
export function update({ id, epoch, lastEvent }: Fence, change: RunChange, token: string): Write {
  const columns = columnsOf(change.fields);
  columns.last_commit = token;

  return { ...writeOf(id, columns, change), fence: { id, epoch, lastEvent } };
}

export function sizeOf({ columns, rows }: Write): number {
  let size = 0;
  for (const row of [Object.values(columns), ...Object.values(rows).flat()])
    for (const value of row) if (typeof value === 'string' || value instanceof Uint8Array) size += value.length;

  return size;
}

/** Converts fields to columns, and derives the columns for search and for approvals. */
function columnsOf(fields: Partial<RunRow>): Record<string, Parameter> {
  const columns: Record<string, Parameter> = toColumns(fields);
  const { prompts, prompt = prompts && (prompts[0] ?? null), input, error, attempts = [] } = fields;

  if (prompt !== undefined) columns.approver_roles = approverRolesIn([prompt]);
  if (prompts) columns.later_approver_roles = approverRolesIn(prompts.slice(1));
  if (input !== undefined) columns.searched_input = searchedInput(input);
  if (error !== undefined) columns.searched_error = searchedError(error, attempts);

  return columns;
}

function writeOf(id: string, columns: Write['columns'], parts: Omit<RunChange, 'fields'>): Write {
  const { events = [], steps = [], lastStep, journal, items = [], wakes, deliveries = [] } = parts;
  const rows = {
    events: events.map((event) => [event.number, event.type, isLandmark(event), JSON.stringify(event)]),
    deciders: decidersIn(events).map((identity) => [identity]),
    steps: steps.map(({ name, startedAt, finishedAt, output }) => [
      name,
      startedAt,
      finishedAt,
      JSON.stringify(output),
    ]),
    journal: journal ? [[journal.number, journal.sealed]] : [],
    items: items.map((item) => [item.batch, ...itemValues(item)]),
    wakeups: wakes === undefined ? [] : [[wakes]],
    outbox: deliveries.map(({ id: own, receiver, body, attempts, dueAt }) => [own, receiver, body, attempts, dueAt]),
  };

  return { id, columns, rows, lastStep, erasesJournal: journal === null };
}
