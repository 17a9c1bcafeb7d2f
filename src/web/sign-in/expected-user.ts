// A browser's tabs share one cookie, so the user behind it can change while a tab still shows the earlier name.
// Each request of the browser app therefore says whom its tab shows. The app imports this file too.
import type { Actor } from '../../command/actor.ts';

export const EXPECTED_USER = 'cuecard-user';

/** A user as that header names them. */
export function userKeyOf({ type, id }: Actor): string {
  return `${type}:${encodeURIComponent(id)}`;
}
