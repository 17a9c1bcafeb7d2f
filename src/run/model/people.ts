import type { Actor } from '../../command/actor.ts';

/** One key for a person: the same for an account and its tokens, and for a system user and their sign-in link. */
export function identityOf({ type, id, owner }: Actor): string {
  if (owner !== undefined) return `user:${owner}`;

  return `${type === 'link' ? 'os' : type}:${id}`;
}

/** A user as a record shows them. Roles are left out: they change, and a reader of the record need not know them. */
export function withoutRoles({ roles, ...named }: Actor): Actor {
  return named;
}
