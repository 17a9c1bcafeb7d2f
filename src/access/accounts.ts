// Accounts and API tokens, as the users that they stand for.
import type { Actor } from '../command/actor.ts';
import { hasRole } from '../command/roles.ts';
import type { AccountRow, TokenRow } from '../run/model/access-tables.ts';

/** Tells an API token from a host's own, and lets a secret scanner find it. */
export const TOKEN_PREFIX = 'cuecard_';

/** A name as it is stored, so that letter case and stray spaces do not matter. */
export function normalizeName(name: string): string {
  return name.normalize('NFKC').trim().toLowerCase();
}

export function userOfAccount({ id, name, roles }: AccountRow): Actor {
  return { type: 'user', id, name, roles };
}

/** A token that acts for an account never has more than the account has now. */
export function userOfToken({ id, name, roles }: TokenRow, owner: AccountRow | undefined): Actor {
  if (!owner) return { type: 'token', id, name, roles };

  const held = roles.length === 0 ? owner.roles : roles.filter((role) => hasRole(userOfAccount(owner), [role]));
  return { type: 'token', id, name: `${owner.name} (${name})`, roles: held, owner: owner.id };
}
