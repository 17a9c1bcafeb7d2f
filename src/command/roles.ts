import { quote } from '../base/wording.ts';
import type { Actor } from './actor.ts';

/** An administrator passes every role check. */
export const ADMIN = 'admin';

/** Whether a user has one of the roles. An empty list admits everyone. */
export function hasRole({ roles: held = [] }: Actor, roles: readonly string[] = []): boolean {
  return roles.length === 0 || held.includes(ADMIN) || roles.some((role) => held.includes(role));
}

export function isAdmin(user: Actor): boolean {
  return hasRole(user, [ADMIN]);
}

export function rolesProblem(roles: readonly unknown[] = []): string | undefined {
  const index = roles.findIndex((role) => typeof role !== 'string' || role === '' || role !== role.trim());

  return index < 0 ? undefined : `${quote(roles[index])} cannot name a role. Use text without spaces at its ends.`;
}
