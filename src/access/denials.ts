import { CuecardError } from '../base/errors.ts';
import { listOf } from '../base/wording.ts';
import type { Actor } from '../command/actor.ts';
import { approvalRefused } from '../run/index.ts';
import { approvalObstacle } from '../run/model/approval.ts';
import { isAllowed, type RunAttributes, type RunOperation } from './rules.ts';

const VERBS: Partial<Record<RunOperation, string>> = {
  search: 'search in',
  download: 'download from',
  skip: 'skip a sleep of',
  retryItems: 'retry items of',
  rollBack: 'roll back',
};

export function forbidden(action: string, roles: readonly string[] = []): CuecardError {
  const advice = roles.length > 0 ? ` It needs the role ${listOf(roles, 'or')}.` : '';

  return new CuecardError('forbidden', `You may not ${action}.${advice}`);
}

/** Says why a user may not do something with a run that they can read. Its first prompt is the one in question. */
export function explainDenial(user: Actor, operation: RunOperation, command: string, run: RunAttributes): CuecardError {
  const [prompt] = run.prompts;
  const approval = operation === 'approve' && prompt?.kind === 'approval' ? prompt : undefined;
  const obstacle = approval && approvalObstacle(user, approval, run.createdBy);
  if (obstacle) return approvalRefused(obstacle, approval);

  if (!isAllowed(user, operation, run) && isAllowed(user, operation, { ...run, isExposed: true }))
    return new CuecardError('forbidden', `${command} cannot be run here. Continue this run in a terminal.`);

  return forbidden(`${VERBS[operation] ?? operation} this run`);
}
