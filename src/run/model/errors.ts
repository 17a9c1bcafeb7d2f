import { CuecardError } from '../../base/errors.ts';
import { alreadyAnswered, quote } from '../../base/wording.ts';
import { type AnswerRecord, isRetryable } from './record.ts';
import type { RunRow } from './store.ts';

/** Why a run's status rules an action out. */
export function conflict(
  { id, status, error }: RunRow,
  action: 'answered' | 'cancelled' | 'retried' | 'resumed' | 'deleted',
): CuecardError {
  if (status === action) return new CuecardError('run_conflict', `The run ${id} is ${status} already.`);

  const state = status === 'failed' || status === 'completed' ? `has ${status}` : `is ${status}`;
  const reason = error && error.code !== 'cancelled' && action !== 'cancelled' ? ` ${error.message}` : '';
  const advice =
    action === 'deleted'
      ? ' Cancel it first.'
      : action === 'resumed' && isRetryable(status)
        ? ' Use runs:retry.'
        : reason;

  return new CuecardError(
    action === 'answered' ? 'prompt_closed' : 'run_conflict',
    `The run ${id} ${state}, so it cannot be ${action}.${advice}`,
  );
}

export function runNotFound(id: string): CuecardError {
  return new CuecardError('run_not_found', `There is no run ${quote(id)}.`);
}

export function promptClosed(): CuecardError {
  return new CuecardError('prompt_closed', 'That prompt is no longer open. Read the run again to see where it stands.');
}

/** The refusal of an answer that came second. */
export class AlreadyAnswered extends CuecardError {
  readonly answer: AnswerRecord;

  constructor(answer: AnswerRecord) {
    super('prompt_closed', `${alreadyAnswered(answer.by.name)} ${promptClosed().message}`);
    this.answer = answer;
  }
}

export function journalErased(id: string): CuecardError {
  return new CuecardError('run_expired', `The run ${id} can no longer be continued. Start the command again.`);
}

export function holderReplaced(id: string): CuecardError {
  return new CuecardError('holder_replaced', `The run ${id} was taken over while this process was paused.`);
}

export function rollingBack(id: string, action: 'cancelled' | 'retried' | 'deleted'): CuecardError {
  return new CuecardError(
    'run_conflict',
    `The run ${id} is rolling back, so it cannot be ${action}. See that to its end with runs:resume, or stop it with runs:rollback --stop.`,
  );
}

/** Throws while a run's rollback is under way, or has failed and needs a person. */
export function assertNotRollingBack({ id, rollback }: RunRow, action: 'retried' | 'deleted'): void {
  if (rollback === 'running') throw rollingBack(id, action);
  if (rollback === 'failed')
    throw new CuecardError(
      'run_conflict',
      `The rollback of the run ${id} has failed, so it cannot be ${action}. Try that again with runs:rollback, or dismiss it.`,
    );
}
