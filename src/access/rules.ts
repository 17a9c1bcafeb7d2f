// Who may do what with a run. It reads nothing and knows no protocol, so every front end can apply it.
import type { RunAction } from '../app/config/web-config.ts';
import type { Actor } from '../command/actor.ts';
import { hasRole, isAdmin } from '../command/roles.ts';
import { mayApprove } from '../run/model/approval.ts';
import { identityOf } from '../run/model/people.ts';
import type { RunRecord } from '../run/model/record.ts';

/** All that the rules need to know about a run. */
export interface RunAttributes extends Pick<RunRecord, 'createdBy' | 'prompt'> {
  /** The roles that its command asks for now. */
  roles: readonly string[];
  /** Whether the front end may run its command. */
  isExposed: boolean;
  /** Whether the user has decided one of its approvals. */
  hasDecided: boolean;
}

const OWNER_ACTIONS: readonly RunAction[] = ['download', 'cancel', 'delete'];
/** These run the command's code, so they need the command to be exposed, as a start does. */
export const EXECUTING_ACTIONS: readonly RunAction[] = ['answer', 'search', 'retry'];

export function isStarter(user: Actor, { createdBy }: Pick<RunRecord, 'createdBy'>): boolean {
  return identityOf(user) === identityOf(createdBy);
}

/** What a user may do with a run, whether or not its status permits that now. Without `read`, it is hidden from them. */
export function allowedActions(user: Actor, run: RunAttributes): RunAction[] {
  const isOwner = isAdmin(user) || (isStarter(user, run) && hasRole(user, run.roles));
  const isApprover = run.prompt?.kind === 'approval' && mayApprove(user, run.prompt, run.createdBy);

  return [
    ...(isOwner || isApprover || run.hasDecided ? (['read'] as const) : []),
    ...(isOwner ? OWNER_ACTIONS : []),
    ...(isOwner && run.isExposed ? EXECUTING_ACTIONS : []),
    ...(isApprover ? (['approve'] as const) : []),
  ];
}
