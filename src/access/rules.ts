// Who may do what with a run. It reads nothing and knows no protocol, so every front end can apply it.
import type { RunAction } from '../app/config/web-config.ts';
import type { Actor } from '../command/actor.ts';
import { hasRole, isAdmin } from '../command/roles.ts';
import { mayApprove } from '../run/model/approval.ts';
import { identityOf } from '../run/model/people.ts';
import type { OpenPrompt, RunRecord, Wait } from '../run/model/record.ts';

/** All that the rules need to know about a run. For a child run, "its command" is that of its topmost parent. */
export interface RunAttributes extends Pick<RunRecord, 'createdBy' | 'prompts'> {
  /** The roles that its command asks for now. */
  roles: readonly string[];
  /** Whether the front end may run its command. */
  isExposed: boolean;
  /** Whether the user has decided one of its approvals. */
  hasDecided: boolean;
}

/** `web.authorize` is often a deny-list, which would let a new action through. So it sees these as actions that it knows. */
const SEEN_AS = { signal: 'answer', skip: 'answer', retryItems: 'retry', rollBack: 'cancel' } as const;

/** Something that a user asks to do with a run. */
export type RunOperation = RunAction | keyof typeof SEEN_AS;

const OWNER_ACTIONS: readonly RunAction[] = ['download', 'cancel', 'delete'];
/** These run the command's code, so they need the command to be exposed, as a start does. */
const EXECUTING_ACTIONS: readonly RunAction[] = ['answer', 'search', 'retry'];

export function actionOf(operation: RunOperation): RunAction {
  return operation in SEEN_AS ? SEEN_AS[operation as keyof typeof SEEN_AS] : (operation as RunAction);
}

export function actionFor({ kind }: OpenPrompt): RunAction {
  return kind === 'approval' ? 'approve' : 'answer';
}

export function runsCode(operation: RunOperation): boolean {
  return operation === 'rollBack' || EXECUTING_ACTIONS.includes(actionOf(operation));
}

export function isStarter(user: Actor, { createdBy }: Pick<RunRecord, 'createdBy'>): boolean {
  return identityOf(user) === identityOf(createdBy);
}

/** The open approvals that a user may decide. */
export function approvalsFor(user: Actor, run: Pick<RunRecord, 'createdBy' | 'prompts'>): OpenPrompt[] {
  return run.prompts.filter((prompt) => prompt.kind === 'approval' && mayApprove(user, prompt, run.createdBy));
}

/** What a user may do with a run, whether or not its status permits that now. Without `read`, it is hidden from them. */
export function allowedActions(user: Actor, run: RunAttributes): RunAction[] {
  const isOwner = isAdmin(user) || (isStarter(user, run) && hasRole(user, run.roles));
  const isApprover = approvalsFor(user, run).length > 0;

  return [
    ...(isOwner || isApprover || run.hasDecided ? (['read'] as const) : []),
    ...(isOwner ? OWNER_ACTIONS : []),
    ...(isOwner && run.isExposed ? EXECUTING_ACTIONS : []),
    ...(isApprover ? (['approve'] as const) : []),
  ];
}

export function isAllowed(user: Actor, operation: RunOperation, run: RunAttributes): boolean {
  return allowedActions(user, run).includes(actionOf(operation)) && (run.isExposed || !runsCode(operation));
}

/** For a user who may `skip` in the wait's run. */
export function maySkip(user: Actor, { kind, skippable }: Wait): boolean {
  return kind === 'timer' && (skippable === true || isAdmin(user));
}
