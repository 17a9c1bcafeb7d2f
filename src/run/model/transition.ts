// A run's state machine. Every change of status is made here, together with the fields that depend on the status.

import { isoTime } from '../../base/clock.ts';
import { afterStop, backdated, withFailure } from './attempts.ts';
import { isOpenBatch } from './batches.ts';
import { withClosed } from './callbacks.ts';
import { cancellation, describeError, expiry, type Outcome } from './outcome.ts';
import { withoutRoles } from './people.ts';
import {
  type Actor,
  type Attempt,
  isRetryable,
  isStopping,
  type RunError,
  type RunEventBody,
  type RunStatus,
  troubleIn,
} from './record.ts';
import { type Opening, queued, RUNNING, resting, type Timing, unsettled, waitingFor, waitsAmong } from './standing.ts';
import type { RunRow } from './store.ts';

/** What can happen to a run. `open` has the ids of the waits that stay open. Without it, all of them do. */
export type Trigger =
  /** Its code goes on. */
  | { type: 'work'; open?: readonly string[] }
  /** A wait opens. */
  | ({ type: 'wait' } & Opening)
  /** Its code has gone quiet, and has waits left. */
  | { type: 'rest'; open?: readonly string[] }
  /** It is to go on as soon as a worker has room for it. */
  | { type: 'queue'; open?: readonly string[] }
  /** Its code is over, but work is still under way. If `by` has stopped it, that holds even after a crash. */
  | { type: 'stop'; by: Actor | undefined }
  /** With `holder`, an automatic rollback starts in that worker. Else it is queued. */
  | ({ type: 'end'; status: Exclude<Outcome['status'], 'waiting'>; holder?: string | null } & Ending)
  /** Its step has failed or was cut off, and is tried again unasked after `delay` milliseconds. */
  | ({ type: 'backoff'; delay: number } & Pick<Attempt, 'status' | 'error'>)
  /** Somebody asks for a retry. */
  | { type: 'retry'; isQueued: boolean; by: Actor; fresh: boolean }
  /** Somebody asks for its rollback, or for another try at one that has failed. */
  | { type: 'rollBack' }
  /** Somebody gives its rollback up. */
  | { type: 'dismiss' }
  /** Its process has died while it was working, which may have been long ago. `detail` names what was under way. */
  | { type: 'crash'; lastSeenAt?: string | undefined; detail?: string | undefined }
  /** Nobody has continued it in time. */
  | { type: 'expire' };

interface Ending {
  exitCode: number;
  error: RunError | null;
  /** Who has cancelled it. */
  by?: Actor | undefined;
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
const CANCELLED: RunError = { code: 'cancelled', message: 'Cancelled.' };

const OPEN: RunStatus[] = ['queued', 'running', 'waiting'];
const APPLIES_TO: Record<Trigger['type'], RunStatus[]> = {
  work: OPEN,
  wait: OPEN,
  rest: ['running', 'waiting'],
  queue: OPEN,
  stop: OPEN,
  end: OPEN,
  backoff: OPEN,
  retry: ['queued', 'failed', 'interrupted'],
  rollBack: ['failed', 'interrupted', 'cancelled'],
  dismiss: ['failed', 'interrupted', 'cancelled'],
  crash: ['running'],
  expire: ['queued', 'waiting', 'failed', 'interrupted', 'cancelled'],
};

type Fields = Partial<RunRow>;
const NO_FAILURE = {
  exitCode: null,
  error: null,
  stack: null,
  failedAtStep: null,
  finishedAt: null,
  recoveries: 0,
  failures: 0,
  rollback: null,
  rollbackError: null,
  rollbackFrom: null,
};

/** The fields that a trigger changes. Undefined if it does not apply to a run with that status. */
export function transition(run: Readonly<RunRow>, trigger: Trigger, timing: Timing): Fields | undefined {
  const isCancel = trigger.type === 'end' && trigger.status === 'cancelled';
  if (!APPLIES_TO[trigger.type].includes(run.status) && !(isCancel && run.status === 'interrupted')) return undefined;

  switch (trigger.type) {
    case 'work': {
      const left = waitsAmong(run, trigger.open);
      return left.prompt ? unsettled(left, timing) : { ...RUNNING, ...left };
    }
    case 'wait':
      return waitingFor(run, trigger, timing);
    case 'rest':
      return resting(run, waitsAmong(run, trigger.open), timing);
    case 'queue': {
      const left = waitsAmong(run, trigger.open);
      return left.prompt
        ? unsettled(left, timing)
        : { ...queued(timing), ...left, ...(run.endsAs && { expiresAt: null }) };
    }
    case 'stop': {
      const { by } = trigger;
      if (!by) return RUNNING;

      return {
        ...RUNNING,
        ...(run.endsAs ? { rollbackError: stoppedBy(by, CANCELLED) } : { cancelledBy: withoutRoles(by) }),
      };
    }
    case 'end':
      return ended(run, trigger, timing);
    case 'backoff':
      return backingOff(run, trigger, timing);
    case 'retry':
      return retried(run, trigger, timing);
    case 'rollBack':
      return {
        ...rollingBack(run, null, timing),
        rollbackFrom: run.status,
        attempts: isRetryable(run.status) ? afterStop(run, isoTime(timing.now)) : run.attempts,
      };
    case 'dismiss':
      // Half of the work may have been undone, so a run whose rollback has failed cannot be retried.
      return { rollback: null, ...(run.status === 'cancelled' && { expiresAt: null }) };
    case 'crash':
      return crashed(run, trigger, timing);
    case 'expire': {
      // It only loses the chance of a retry or a rollback.
      if (run.status === 'failed' || run.status === 'cancelled')
        return { expiresAt: null, rollback: run.rollback === 'available' ? null : run.rollback };

      const { exitCode, error } = expiry(run);
      return ended(run, { status: 'cancelled', exitCode, error: describeError(error) }, timing);
    }
  }
}

/** Whether a run can still go on, be retried or be rolled back. */
export function needsJournal({
  status,
  expiresAt,
  rollback,
}: Pick<RunRow, 'status' | 'expiresAt' | 'rollback'>): boolean {
  return OPEN.includes(status) || expiresAt !== null || rollback === 'failed';
}

/** Whether a run has only returned to the end that it had come to before somebody asked for its rollback. */
export function isSecondEnd({ status, rollbackFrom }: Pick<RunRow, 'status' | 'rollbackFrom'>): boolean {
  return status === rollbackFrom;
}

/** The event that tells of the fields which `transition()` gave. Undefined if there is nothing to tell. */
export function statusEventFor(run: Readonly<RunRow>, fields: Partial<RunRow>): RunEventBody | undefined {
  const { status = run.status } = fields;
  const attempt = fields.attempts?.at(-1);
  if (attempt?.retriedAt && attempt !== run.attempts.at(-1)) return { type: 'status', status, attempt };

  return status === run.status ? undefined : { type: 'status', status };
}

type Identity = 'id' | 'command' | 'description' | 'origin' | 'createdBy' | 'idempotent' | 'idempotencyKey' | 'holder';
type Optional = 'rollbackMode' | 'parentId' | 'depth' | 'rootCommand';

/** A run at its start. It is running if it has a holder, and else queued for `delay` milliseconds. */
export function newRun(
  identity: Pick<RunRow, Identity> & Partial<Pick<RunRow, Optional>>,
  timing: Timing,
  delay = 0,
): RunRow {
  const progress = { steps: [], currentStep: null, cancelledAtStep: null, input: {}, context: {}, result: null };
  const history = { attempts: [], cancelledBy: null, batches: [], callbacks: [], undoSteps: [], endsAs: null };
  const counters = { lastEvent: 0, epoch: 1, outputSize: 0, failedItems: 0 };
  const status = identity.holder === null ? queued(timing, delay) : RUNNING;

  return {
    rollbackMode: null,
    parentId: null,
    depth: 0,
    rootCommand: null,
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

function retried(run: Readonly<RunRow>, { by, fresh, isQueued }: Trigger & { type: 'retry' }, timing: Timing): Fields {
  const attempts = afterStop(run, isoTime(timing.now), { by: withoutRoles(by), fresh });

  return {
    ...NO_FAILURE,
    ...(isQueued ? queued(timing) : RUNNING),
    attempts,
    callbacks: fresh ? withClosed(run.callbacks) : run.callbacks,
  };
}

function crashed(run: Readonly<RunRow>, { lastSeenAt, detail }: Trigger & { type: 'crash' }, timing: Timing): Fields {
  const recoveries = run.recoveries + 1;
  const mayRecover = recoveries <= MAX_RECOVERIES;
  const error = detail ? { ...CRASHED, message: `${CRASHED.message} ${detail}` } : CRASHED;
  if (isStopping(run)) return crashedWhileStopping(run, detail, timing);
  if (run.endsAs)
    return mayRecover ? { ...queued(timing), expiresAt: null, recoveries } : rolledBack(run, CUT_OFF, timing);

  const fields =
    run.idempotent && mayRecover
      ? { ...backingOff(run, { status: 'interrupted', error: CUT_OFF, delay: 0 }, timing), recoveries }
      : ended(run, { status: 'interrupted', exitCode: 1, error }, timing);

  return { ...fields, attempts: backdated(fields.attempts ?? [], lastSeenAt) };
}

function crashedWhileStopping(run: Readonly<RunRow>, detail: string | undefined, timing: Timing): Fields {
  const { code, message } = run.rollbackError ?? CANCELLED;
  const error = { code, message: `${message} ${CUT_OFF.message} ${detail ?? ''}`.trimEnd() };
  const { exitCode } = cancellation();

  return run.endsAs
    ? rolledBack(run, error, timing)
    : ended(run, { status: 'cancelled', exitCode, error, by: run.cancelledBy ?? undefined }, timing);
}

function backingOff(
  run: Readonly<RunRow>,
  { status, error, delay }: Omit<Trigger & { type: 'backoff' }, 'type'>,
  timing: Timing,
): Fields {
  const { now } = timing;
  const attempts = withFailure(run, { status, error, failedAt: isoTime(now) }, isoTime(now + delay));

  return { ...queued(timing, delay), attempts };
}

function attemptsAtEnd(run: Readonly<RunRow>, status: RunStatus, error: RunError | null, now: string): Attempt[] {
  if (isRetryable(run.status)) return afterStop(run, now);

  return isRetryable(status) && error ? withFailure(run, { status, error, failedAt: now }) : run.attempts;
}

function ended(run: Readonly<RunRow>, ending: Omit<Trigger & { type: 'end' }, 'type'>, timing: Timing): Fields {
  const { status, exitCode, error, by, holder = null } = ending;
  const { currentStep, rollbackMode } = run;
  const { now, expireAfter } = timing;
  if (run.endsAs) return rolledBack(run, error?.code === 'cancelled' && by ? stoppedBy(by, error) : error, timing);

  const isDismissed = run.status === 'interrupted' && run.rollback === null;
  const canRollBack = rollbackMode !== null && status !== 'completed' && currentStep !== null && !isDismissed;
  const fields: Fields = {
    ...RUNNING,
    status,
    exitCode,
    error,
    holder: null,
    currentStep: status === 'completed' ? null : currentStep,
    failedAtStep: isRetryable(status) ? currentStep : null,
    cancelledAtStep: status === 'cancelled' ? currentStep : null,
    cancelledBy: status === 'cancelled' && by ? withoutRoles(by) : null,
    attempts: attemptsAtEnd(run, status, error, isoTime(now)),
    finishedAt: isoTime(now),
    expiresAt: isRetryable(status) || canRollBack ? isoTime(now + expireAfter) : null,
    rollback: canRollBack ? 'available' : null,
    batches: stoppedBatches(run),
  };

  // Nobody knows how far an interrupted step got, so it is undone only on request, or when it expires.
  const isKnown = status !== 'interrupted' && (run.status !== 'interrupted' || error?.code !== 'cancelled');
  const rollsBack = canRollBack && rollbackMode === 'auto' && isKnown;

  return rollsBack ? { ...fields, ...rollingBack({ ...run, ...fields }, holder, timing) } : fields;
}

function rollingBack(run: Readonly<RunRow>, holder: string | null, timing: Timing): Fields {
  return {
    ...(holder === null ? queued(timing) : RUNNING),
    // A rollback that is due must not be lost for want of a worker.
    expiresAt: null,
    holder,
    finishedAt: null,
    recoveries: 0,
    idempotent: false,
    rollback: 'running',
    rollbackError: null,
    endsAs: run.status === 'cancelled' ? 'cancelled' : 'failed',
  };
}

function stoppedBy({ name }: Pick<Actor, 'name'>, error: RunError): RunError {
  return { ...error, message: `${name} stopped it. ${troubleIn(error) ?? ''}`.trimEnd() };
}

/** The run gets back the status that it had ended with. `error` is that of the rollback. */
function rolledBack(run: Readonly<RunRow>, error: RunError | null, { now, expireAfter }: Timing): Fields {
  const status = run.endsAs ?? 'failed';

  return {
    ...RUNNING,
    status,
    holder: null,
    currentStep: run.failedAtStep ?? run.cancelledAtStep,
    finishedAt: isoTime(now),
    expiresAt: status === 'failed' && !error ? isoTime(now + expireAfter) : null,
    rollback: error ? 'failed' : 'done',
    rollbackError: error,
    endsAs: null,
    batches: stoppedBatches(run),
  };
}

function stoppedBatches({ batches }: Readonly<RunRow>): RunRow['batches'] {
  if (!batches.some(isOpenBatch)) return batches;

  return batches.map((batch) =>
    isOpenBatch(batch) ? { ...batch, state: 'stopped', rate: null, remaining: null } : batch,
  );
}
