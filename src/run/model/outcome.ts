import { CuecardError, messageOf } from '../../base/errors.ts';
import { quote } from '../../base/wording.ts';
import { CommandExit } from '../../command/exits.ts';
import type { Actor, RollbackState, RunError, RunRecord, RunStatus } from './record.ts';
import type { RunRow } from './store.ts';

/** How an execution ended. One that is `waiting` has not ended: any process can resume it. */
export interface Outcome {
  status: Exclude<RunStatus, 'queued' | 'running'>;
  exitCode: number;
  result?: unknown;
  error?: unknown;
  /** Who has cancelled it. */
  by?: Actor | undefined;
  /**
   * Why a retry could not reuse the results of its step, so that it needs a fresh one.
   * @internal
   */
  distrust?: string | undefined;
  /** Set for a run with `rollback` that has not completed. `rollbackError` says why its rollback has failed. */
  rollback?: RollbackState | undefined;
  rollbackError?: string | undefined;
  /** Set for an interruption that even an idempotent step does not go on from unasked. @internal */
  needsPerson?: boolean;
  /** Set where its process had to stop. @internal */
  isEvicted?: boolean;
  /** Set for a recorded run. */
  runId?: string | undefined;
}

/** The outcome of a run that an error ends. */
export function outcomeOf(status: Outcome['status'], error: unknown): Outcome {
  const isOurs = error instanceof CuecardError || error instanceof CommandExit;

  return { status, exitCode: isOurs ? normalExitCode(error.exitCode) : 1, error };
}

/** The outcome of a command that returned. */
export function outcomeOfReturn(command: string, exitCode: number, result: unknown): Outcome {
  if (exitCode === 0) return { status: 'completed', exitCode, result };

  return outcomeOf('failed', new CuecardError('exit_code', `${command} exited with code ${exitCode}.`, { exitCode }));
}

/** The outcome of a run that has ended, from what is stored of it. */
export function outcomeOfRow(row: RunRow): Outcome {
  const { id, status, exitCode, result, error } = row;
  const thrown = error && Object.assign(new CuecardError('command_failed', error.message), { code: error.code });

  return {
    status: status as Outcome['status'],
    exitCode: exitCode ?? 1,
    result,
    error: thrown,
    runId: id,
    ...rollbackOf(row),
  };
}

export function rollbackOf({
  rollback,
  rollbackError,
}: Pick<RunRow, 'rollback' | 'rollbackError'>): Pick<Outcome, 'rollback' | 'rollbackError'> {
  return rollback ? { rollback, rollbackError: rollbackError?.message } : {};
}

/** A number as an exit code. The system keeps only 8 bits, which would turn 256 into success. */
export function normalExitCode(code: number): number {
  return Number.isInteger(code) && code >= 0 && code <= 255 ? code : 1;
}

/** Anything thrown, as a record or `--json` reports it. */
export function describeError(error: unknown): RunError {
  return { code: error instanceof CuecardError ? error.code : 'command_failed', message: messageOf(error) };
}

export function cancellation(by?: Actor): Outcome {
  return { ...outcomeOf('cancelled', new CuecardError('cancelled', 'Cancelled.')), by };
}

/** The outcome of a run that nobody continued in time. */
export function expiry({ prompts, waits, expiresAt }: Pick<RunRecord, 'prompts' | 'waits' | 'expiresAt'>): Outcome {
  const overdue = waits.find(({ until, expires }) => expires && until === expiresAt);
  const prompt = prompts.find(({ id }) => id === overdue?.id);

  if (prompt?.kind === 'approval') {
    const reason = `Nobody decided ${quote(prompt.label)} in time, so the run was cancelled. Start the command again.`;
    return outcomeOf('cancelled', new CuecardError('approval_expired', reason));
  }

  const message = 'Nobody continued this run in time, so it expired. Start the command again.';

  return outcomeOf('cancelled', new CuecardError('run_expired', message));
}

/** Adds what went wrong with a cancelled run's cleanup to its error. */
export function withTrouble(outcome: Outcome, trouble: string | undefined): Outcome {
  const { status, error, exitCode } = outcome;
  if (!trouble || status !== 'cancelled' || !(error instanceof CuecardError)) return outcome;

  return { ...outcome, error: new CuecardError(error.code, `${error.message} ${trouble}`, { exitCode }) };
}
