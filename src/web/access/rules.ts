// Who may do what with a run. It reads nothing and knows no protocol, so every front end can apply it.
import type { RunAction } from '../../app/config/web-config.ts';
import type { Actor } from '../../command/actor.ts';
import { hasRole, isAdmin } from '../../command/roles.ts';
import { mayApprove } from '../../run/model/approval.ts';
import { identityOf } from '../../run/model/people.ts';
import type { RunRecord } from '../../run/model/record.ts';

/** All that the rules need to know about a run. */
export interface RunFacts extends Pick<RunRecord, 'createdBy' | 'prompt'> {
  /** The roles that its command asks for now. */
  roles: readonly string[];
  /** Whether the front end may run its command. */
  isExposed: boolean;
  /** Whether the user has decided one of its approvals. */
  hasDecided: boolean;
}

const KEEPING: readonly RunAction[] = ['download', 'cancel', 'delete'];
/** These run the command's code, which takes the same leave as a start. */
export const CONTINUING: readonly RunAction[] = ['answer', 'search', 'retry'];

export function isStarter(user: Actor, { createdBy }: Pick<RunRecord, 'createdBy'>): boolean {
  return identityOf(user) === identityOf(createdBy);
}

/** What a user may do with a run, whether or not its status permits that now. Without `read`, it is not there for them. */
export function allowedActions(user: Actor, run: RunFacts): RunAction[] {
  const isInCharge = isAdmin(user) || (isStarter(user, run) && hasRole(user, run.roles));
  const isAsked = run.prompt?.kind === 'approval' && mayApprove(user, run.prompt, run.createdBy);

  return [
    ...(isInCharge || isAsked || run.hasDecided ? (['read'] as const) : []),
    ...(isInCharge ? KEEPING : []),
    ...(isInCharge && run.isExposed ? CONTINUING : []),
    ...(isAsked ? (['approve'] as const) : []),
  ];
}
