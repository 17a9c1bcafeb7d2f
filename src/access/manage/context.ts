// What the commands for accounts and for tokens share.

import type { AppRuntime } from '../../app/runtime.ts';
import { refuseInput } from '../../base/errors.ts';
import { didYouMean, listOf, quote } from '../../base/wording.ts';
import type { CommandIO } from '../../command/io.ts';
import { rolesProblem } from '../../command/roles.ts';
import type { AccountRow } from '../../run/model/access-tables.ts';
import type { Store } from '../../run/model/store.ts';
import { normalizeName } from '../accounts.ts';

export interface ManageContext {
  runtime: AppRuntime;
  store: Store;
  io: Pick<CommandIO, 'line' | 'success' | 'comment' | 'warn' | 'table' | 'conceal'>;
  /** Whether only the result is wanted, as with `--json`. */
  isQuiet: boolean;
}

export function readName(typed: string): string {
  const name = normalizeName(typed);
  if (/^[\p{L}\p{N}][\p{L}\p{M}\p{N}@._+-]{0,99}$/u.test(name)) return name;

  return refuseInput(
    `${quote(typed)} cannot be a name. Use up to 100 letters and digits, with @ . _ + - between them.`,
  );
}

/** Roles may be given one by one, or with commas between them. */
export function readRoles(given: readonly string[]): string[] {
  const roles = [...new Set(given.flatMap((each) => each.split(',')).map((role) => role.trim()))];
  const problem = rolesProblem(roles);

  return problem ? refuseInput(problem) : roles;
}

export function rolesInWords(roles: readonly string[]): string {
  return roles.length === 0 ? 'no role' : `the role${roles.length > 1 ? 's' : ''} ${listOf(roles, 'and')}`;
}

export async function findAccount({ runtime, store }: ManageContext, name: string): Promise<AccountRow> {
  const account = await store.accounts.findByName(normalizeName(name));
  if (account) return account;

  const names = (await store.accounts.list()).map((each) => each.name);
  const advice = didYouMean(name, names) || ` "${runtime.commandLine('web:users:list')}" lists them.`;
  return refuseInput(`There is no account ${quote(name)}.${advice}`);
}
