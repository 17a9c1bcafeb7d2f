// A run's failures and retries. It is pure, so that the browser app can use it too.
import type { Actor, Attempt, RunRecord } from './record.ts';
import type { RunRow } from './store.ts';

const MAX_ATTEMPTS = 50;
const LONGEST_MESSAGE = 4000;

type Failure = Pick<Attempt, 'status' | 'error' | 'failedAt'>;

/** A stretch of a run, such as a step, or all of it. */
export interface Period {
  startedAt: string;
  finishedAt: string | null;
}

/** The milliseconds of a period, without those for which the run lay failed or interrupted. */
export function durationOf(period: Period, attempts: readonly Attempt[], now = 0): number {
  const { startedAt, finishedAt } = period;

  return (finishedAt ? Date.parse(finishedAt) : now) - Date.parse(startedAt) - stoppedTime(period, attempts);
}

/** The milliseconds of a period for which the run lay failed or interrupted. */
export function stoppedTime({ startedAt, finishedAt }: Period, attempts: readonly Attempt[]): number {
  return attempts
    .filter(({ failedAt }) => failedAt >= startedAt && !(finishedAt && failedAt >= finishedAt))
    .reduce((sum, { stoppedFor }) => sum + stoppedFor, 0);
}

export function countRetries({ attempts }: Pick<RunRecord, 'attempts'>): number {
  const last = attempts.at(-1);

  return last ? last.number - Number(last.retriedAt === null) : 0;
}

/** A run's attempts with one more. `retriedAt` is set for an automatic retry. */
export function withFailure(run: Readonly<RunRow>, failure: Failure, retriedAt: string | null = null): Attempt[] {
  const { code, message } = failure.error;
  const cut =
    message.length > LONGEST_MESSAGE ? `${message.slice(0, LONGEST_MESSAGE).replace(/\p{Cs}$/u, '')}…` : message;
  const number = (run.attempts.at(-1)?.number ?? 0) + 1;
  const retry = { retriedAt, retriedBy: null, fresh: false, stoppedFor: 0 };

  return withinLimit([
    ...run.attempts,
    { number, step: run.currentStep, ...failure, error: { code, message: cut }, ...retry },
  ]);
}

/** The attempts of a run that stops being failed or interrupted now, for a person's retry or for good. */
export function afterStop(run: Readonly<RunRow>, now: string, retry?: { by: Actor; fresh: boolean }): Attempt[] {
  const attempts = withStoredFailure(run);
  const last = attempts.at(-1);
  // A queued run has not stopped, but a person may take over the retry that it waits for.
  if (!last || (!run.finishedAt && last.step !== run.currentStep)) return attempts;

  const stoppedFor = last.stoppedFor + Math.max(0, Date.parse(now) - Date.parse(run.finishedAt ?? now));
  const retried = retry && { retriedAt: now, retriedBy: retry.by, fresh: retry.fresh };

  return attempts.with(-1, { ...last, ...retried, stoppedFor });
}

/** Moves the last failure back to the time at which it happened. The run has been stopped since. */
export function backdated(attempts: Attempt[], failedAt: string | undefined): Attempt[] {
  const last = attempts.at(-1);
  if (!last || !failedAt || failedAt >= last.failedAt) return attempts;

  return attempts.with(-1, { ...last, failedAt, stoppedFor: Date.parse(last.failedAt) - Date.parse(failedAt) });
}

/** A run of format 1 has its failure only in its own fields. */
function withStoredFailure(run: Readonly<RunRow>): Attempt[] {
  const { status, error, finishedAt, attempts } = run;
  if (attempts.length > 0 || !error || !finishedAt) return attempts;

  return withFailure(run, { status: status === 'failed' ? status : 'interrupted', error, failedAt: finishedAt });
}

/** Drops an old attempt, an automatic one if it can. The one before takes over its time, so durations stay true. */
function withinLimit(attempts: Attempt[]): Attempt[] {
  if (attempts.length <= MAX_ATTEMPTS) return attempts;

  const between = attempts.slice(1, -1);
  const dropped =
    between.find(({ retriedBy }) => !retriedBy) ??
    between.find(({ step }, index) => step === attempts[index]?.step) ??
    between[0];

  return attempts.flatMap((attempt, index) => {
    if (attempt === dropped) return [];

    return dropped && attempts[index + 1] === dropped
      ? { ...attempt, stoppedFor: attempt.stoppedFor + dropped.stoppedFor }
      : attempt;
  });
}
