import type { Launch } from '../host.ts';
import type { Outcome } from '../outcome.ts';
import type { RunError } from '../record.ts';
import type { RunRow } from '../store.ts';
import { randomId } from './ids.ts';
import type { StandingEntry } from './journal.ts';

/** A commit asks for the same moment several times over, and writing one out is slow. */
let latest = { time: Number.NaN, text: '' };

/** The moment that lies some milliseconds ahead. */
export function timeIn(milliseconds: number): string {
  const time = Date.now() + milliseconds;
  if (time !== latest.time) latest = { time, text: new Date(time).toISOString() };

  return latest.text;
}

/** Whether a run that ended in this way keeps its journal, so that it can be retried. */
export function isRetryable(status: RunRow['status']): boolean {
  return status === 'failed' || status === 'interrupted';
}

export function hasExpired({ expiresAt }: Pick<RunRow, 'expiresAt'>): boolean {
  return expiresAt !== null && expiresAt <= timeIn(0);
}

/** A run at its very start. */
export function newRow(
  id: string,
  { command, attendance }: Launch,
  holder: string,
  idempotencyKey: string | null,
): RunRow {
  return {
    id,
    command: command.spec.name,
    description: command.spec.description,
    origin: attendance.origin,
    createdBy: attendance.user,
    input: {},
    steps: [],
    currentStep: null,
    context: {},
    result: null,
    cancelledAtStep: null,
    startedAt: timeIn(0),
    lastEvent: 0,
    holder,
    epoch: 1,
    idempotent: command.definition.idempotent === true,
    outputSize: 0,
    idempotencyKey,
    ...RETRIED_FIELDS,
  };
}

/** The fields of a run that goes on unasked, once a delay is over and it has a slot. */
export function queuedFields(expireAfter: number, delay = 0): Partial<RunRow> {
  return { status: 'queued', prompt: null, dueAt: timeIn(delay), expiresAt: timeIn(delay + expireAfter) };
}

/** The fields of a run that has ended. */
export function endedFields(
  { status, exitCode }: Pick<Outcome, 'status' | 'exitCode'>,
  step: string | null,
  error: RunError | null,
  expireAfter: number,
): Partial<RunRow> {
  return {
    status,
    exitCode,
    error,
    holder: null,
    prompt: null,
    dueAt: null,
    currentStep: status === 'completed' ? null : step,
    failedAtStep: isRetryable(status) ? step : null,
    cancelledAtStep: status === 'cancelled' ? step : null,
    finishedAt: timeIn(0),
    expiresAt: isRetryable(status) ? timeIn(expireAfter) : null,
  };
}

/** The fields of a run that is at work. */
export const WORKING_FIELDS = {
  status: 'running',
  prompt: null,
  dueAt: null,
  expiresAt: null,
} as const satisfies Partial<RunRow>;

/** The fields of a run that is tried again. */
export const RETRIED_FIELDS = {
  ...WORKING_FIELDS,
  exitCode: null,
  error: null,
  stack: null,
  failedAtStep: null,
  finishedAt: null,
  recoveries: 0,
  failures: 0,
} as const satisfies Partial<RunRow>;

/** What a person's retry adds to the journal. */
export function retryEntries(fresh: boolean, isQueued = false): StandingEntry[] {
  return [{ type: 'retry', fresh, isQueued }, ...(fresh ? [{ type: 'round', id: randomId(8) } as const] : [])];
}
