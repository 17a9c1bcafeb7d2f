import type { RunAction } from '../app/config/web-config.ts';
import { CuecardError } from '../base/errors.ts';
import { listOf } from '../base/wording.ts';
import type { Actor } from '../command/actor.ts';
import { approvalRefused } from '../run/index.ts';
import { approvalObstacle } from '../run/model/approval.ts';
import { allowedActions, type RunAttributes } from './rules.ts';

const VERBS: Partial<Record<RunAction, string>> = { search: 'search in', download: 'download from' };

export function forbidden(action: string, roles: readonly string[] = []): CuecardError {
  const advice = roles.length > 0 ? ` It needs the role ${listOf(roles, 'or')}.` : '';

  return new CuecardError('forbidden', `You may not ${action}.${advice}`);
}

/** Says why a user may not do something with a run that they can read. */
export function explainDenial(user: Actor, action: RunAction, command: string, run: RunAttributes): CuecardError {
  const approval = action === 'approve' && run.prompt?.kind === 'approval' ? run.prompt : undefined;
  const obstacle = approval && approvalObstacle(user, approval, run.createdBy);
  if (obstacle) return approvalRefused(obstacle, approval);

  const isAllowed = (attributes: RunAttributes): boolean => allowedActions(user, attributes).includes(action);
  if (!isAllowed(run) && isAllowed({ ...run, isExposed: true }))
    return new CuecardError('forbidden', `${command} cannot be run here. Continue this run in a terminal.`);

  return forbidden(`${VERBS[action] ?? action} this run`);
}
