// Who may decide an approval. It is pure, so that the browser app can use it too.
import type { Actor } from '../../command/actor.ts';
import type { ApprovalDescription } from '../../prompt/description.ts';

export type ApprovalObstacle = 'starter' | 'token' | 'role';

/** Why somebody may not decide an approval. Undefined if they may. */
export function approvalObstacle(
  user: Actor,
  { roles }: Pick<ApprovalDescription, 'roles'>,
  starter: Actor,
): ApprovalObstacle | undefined {
  if (isSamePerson(user, starter)) return 'starter';
  if (user.type === 'token' || user.type === 'os') return 'token';

  return user.roles?.some((role) => role === 'admin' || roles.includes(role)) ? undefined : 'role';
}

export function mayApprove(user: Actor, prompt: Pick<ApprovalDescription, 'roles'>, starter: Actor): boolean {
  return approvalObstacle(user, prompt, starter) === undefined;
}

/** A system login and an account of the same name count as one person, so that nobody approves their own run. */
function isSamePerson(first: Actor, second: Actor): boolean {
  const namesOf = ({ type, name, id, owner = id }: Actor): string[] =>
    (type === 'user' ? [owner, name] : [owner]).map((each) => each.toLowerCase());

  return namesOf(first).some((name) => namesOf(second).includes(name));
}
