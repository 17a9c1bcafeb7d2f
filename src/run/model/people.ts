import type { Actor } from '../../command/actor.ts';

/** The same for all the ways in which one person acts: an account and its tokens, a system user and their link. */
export function identityOf({ type, id, owner }: Actor): string {
  if (owner !== undefined) return `user:${owner}`;

  return `${type === 'link' ? 'os' : type}:${id}`;
}

/** Someone as a record names them. Roles change, and are no business of those who read it. */
export function withoutRoles({ roles, ...named }: Actor): Actor {
  return named;
}
