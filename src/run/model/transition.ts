import { timeIn } from '../../base/clock.ts';
import { randomId } from '../../base/ids.ts';
import type { Launch } from '../engine/host.ts';
import type { StandingEntry } from '../journal/journal.ts';
import type { Outcome } from './outcome.ts';
import type { RunError } from './record.ts';
import { isRetryable } from './record.ts';
import type { RunRow } from './store.ts';

export function hasExpired({ expiresAt }: Pick<RunRow, 'expiresAt'>): boolean {
  return expiresAt !== null && expiresAt <= timeIn(0);
}

/** A run at its very start. */
export function newRow(id: string, { command, client }: Launch, holder: string, idempotencyKey: string | null): RunRow {
  return {
    id,
    command: command.spec.name,
    description: command.spec.description,
    origin: client.origin,
    createdBy: client.user,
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
