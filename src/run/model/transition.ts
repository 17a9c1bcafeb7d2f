// A run's state machine. Every change of status is made here, together with the fields that depend on the status.
import { isoTime } from '../../base/clock.ts';
import { afterStop, backdated, withFailure } from './attempts.ts';
import { describeError, expiry, type Outcome } from './outcome.ts';
import { withoutRoles } from './people.ts';
import { type Actor, type Attempt, isRetryable, type RunError, type RunEventBody, type RunStatus } from './record.ts';
import type { RunRow } from './store.ts';
import type { Wait } from './wait.ts';

/** What can happen to a run. */
export type Trigger =
  /** Its code goes on. */
  | { type: 'work' }
  | { type: 'wait'; wait: Wait }
  /** It is to go on as soon as a worker has room for it. */
  | { type: 'queue' }
  | ({ type: 'end'; status: Exclude<Outcome['status'], 'waiting'> } & Ending)
  /** Its step has failed or was cut off, and is tried again unasked after `delay` milliseconds. */
  | ({ type: 'backoff'; delay: number } & Pick<Attempt, 'status' | 'error'>)
  /** Somebody asks for a retry. */
  | { type: 'retry'; isQueued: boolean; by: Actor; fresh: boolean }
  /** Its process has died while it was working, which may have been long ago. */
  | { type: 'crash'; lastSeenAt?: string | undefined }
  /** Nobody has continued it in time. */
  | { type: 'expire' };

interface Ending {
  exitCode: number;
  error: RunError | null;
  /** Who has cancelled it. */
  by?: Actor | undefined;
}

export interface Timing {
  now: number;
  /** Milliseconds for which a waiting, failed or interrupted run can be continued. */
  expireAfter: number;
}

/** Without a limit, an idempotent step that kills its process would be started again for ever. */
export const MAX_RECOVERIES = 3;
/** A step whose process has died this often may be the cause, and is kept apart from others. See `worker/suspects.ts`. */
export const SUSPECT_FROM = 2;
const CRASHED: RunError = {
  code: 'interrupted',
  message: 'Its process stopped while it was working. Check what the step had done, then retry it.',
};
export const CUT_OFF: RunError = { code: 'interrupted', message: 'Its process stopped while it was working.' };

const OPEN: RunStatus[] = ['queued', 'running', 'waiting'];
const APPLIES_TO: Record<Trigger['type'], RunStatus[]> = {
  work: ['queued', 'waiting'],
  wait: OPEN,
  queue: OPEN,
  end: OPEN,
  backoff: OPEN,
  retry: ['queued', 'failed', 'interrupted'],
  crash: ['running'],
  expire: ['queued', 'waiting', 'failed', 'interrupted'],
};

const RUNNING = { status: 'running', prompt: null, dueAt: null, expiresAt: null } as const;
const NO_FAILURE = {
  exitCode: null,
  error: null,
  stack: null,
  failedAtStep: null,
  finishedAt: null,
  recoveries: 0,
  failures: 0,
};

/** The fields that a trigger changes. Undefined if it does not apply to a run with that status. */
export function transition(run: Readonly<RunRow>, trigger: Trigger, timing: Timing): Partial<RunRow> | undefined {
  const isCancel = trigger.type === 'end' && trigger.status === 'cancelled';
  if (!APPLIES_TO[trigger.type].includes(run.status) && !(isCancel && run.status === 'interrupted')) return undefined;

  switch (trigger.type) {
    case 'work':
      return RUNNING;
    case 'wait':
      return waitingFor(run, trigger.wait, timing);
    case 'queue':
      return queued(timing);
    case 'end':
      return ended(run, trigger, timing);
    case 'backoff':
      return backingOff(run, trigger, timing);
    case 'retry': {
      const attempts = afterStop(run, isoTime(timing.now), { by: withoutRoles(trigger.by), fresh: trigger.fresh });
      return { ...NO_FAILURE, ...(trigger.isQueued ? queued(timing) : RUNNING), attempts };
    }
    case 'crash':
      return crashed(run, trigger.lastSeenAt, timing);
    case 'expire': {
      // A failed run stays failed. It only loses the chance of a retry.
      if (run.status === 'failed') return { expiresAt: null };

      const { exitCode, error } = expiry(run);
      return ended(run, { status: 'cancelled', exitCode, error: describeError(error) }, timing);
    }
  }
}

/** The event that tells of the fields which `transition()` gave. Undefined if there is nothing to tell. */
export function statusEventFor(run: Readonly<RunRow>, fields: Partial<RunRow>): RunEventBody | undefined {
  const { status = run.status } = fields;
  const attempt = fields.attempts?.at(-1);
  if (attempt?.retriedAt && attempt !== run.attempts.at(-1)) return { type: 'status', status, attempt };

  return status === run.status ? undefined : { type: 'status', status };
}

type Identity = 'id' | 'command' | 'description' | 'origin' | 'createdBy' | 'idempotent' | 'idempotencyKey' | 'holder';

/** A run at its start. It is running if it has a holder, and else queued. */
export function newRun(identity: Pick<RunRow, Identity>, timing: Timing): RunRow {
  const progress = { steps: [], currentStep: null, cancelledAtStep: null, input: {}, context: {}, result: null };
  const history = { attempts: [], cancelledBy: null };
  const counters = { lastEvent: 0, epoch: 1, outputSize: 0 };
  const status = identity.holder === null ? queued(timing) : RUNNING;

  return {
    ...identity,
    givenInput: null,
    ...progress,
    ...history,
    ...counters,
    ...NO_FAILURE,
    ...status,
    startedAt: isoTime(timing.now),
  };
}

function waitingFor(run: Readonly<RunRow>, wait: Wait, timing: Timing): Partial<RunRow> {
  switch (wait.kind) {
    case 'prompt': {
      // A replay that reaches its prompt again does not put off the expiry.
      const until = run.prompt?.id === wait.id ? run.expiresAt : wait.until;
      const expiresAt = until ?? isoTime(timing.now + timing.expireAfter);

      return { status: 'waiting', prompt: wait.prompt, dueAt: null, expiresAt };
    }
    case 'timer':
      return queued(timing, Date.parse(wait.until));
  }
}

function queued({ now, expireAfter }: Timing, due = now): Pick<RunRow, keyof typeof RUNNING> {
  return { status: 'queued', prompt: null, dueAt: isoTime(due), expiresAt: isoTime(due + expireAfter) };
}

function crashed(run: Readonly<RunRow>, lastSeenAt: string | undefined, timing: Timing): Partial<RunRow> {
  const fields =
    run.idempotent && run.recoveries < MAX_RECOVERIES
      ? {
          ...backingOff(run, { status: 'interrupted', error: CUT_OFF, delay: 0 }, timing),
          recoveries: run.recoveries + 1,
        }
      : ended(run, { status: 'interrupted', exitCode: 1, error: CRASHED }, timing);

  return { ...fields, attempts: backdated(fields.attempts ?? [], lastSeenAt) };
}

function backingOff(
  run: Readonly<RunRow>,
  { status, error, delay }: Omit<Trigger & { type: 'backoff' }, 'type'>,
  timing: Timing,
): Partial<RunRow> {
  const { now } = timing;
  const attempts = withFailure(run, { status, error, failedAt: isoTime(now) }, isoTime(now + delay));

  return { ...queued(timing, now + delay), attempts };
}

function attemptsAtEnd(run: Readonly<RunRow>, status: RunStatus, error: RunError | null, now: string): Attempt[] {
  if (isRetryable(run.status)) return afterStop(run, now);

  return isRetryable(status) && error ? withFailure(run, { status, error, failedAt: now }) : run.attempts;
}

function ended(
  run: Readonly<RunRow>,
  { status, exitCode, error, by }: Ending & { status: RunStatus },
  { now, expireAfter }: Timing,
): Partial<RunRow> {
  const { currentStep } = run;

  return {
    status,
    exitCode,
    error,
    holder: null,
    prompt: null,
    dueAt: null,
    currentStep: status === 'completed' ? null : currentStep,
    failedAtStep: isRetryable(status) ? currentStep : null,
    cancelledAtStep: status === 'cancelled' ? currentStep : null,
    cancelledBy: status === 'cancelled' && by ? withoutRoles(by) : null,
    attempts: attemptsAtEnd(run, status, error, isoTime(now)),
    finishedAt: isoTime(now),
    expiresAt: isRetryable(status) ? isoTime(now + expireAfter) : null,
  };
}
