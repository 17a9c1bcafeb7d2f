import { timeIn } from '../../base/clock.ts';
import { DURATION_ADVICE, millisecondsOf } from '../../base/duration.ts';
import { refuseInput } from '../../base/errors.ts';
import { randomId } from '../../base/ids.ts';
import { didYouMean, quote } from '../../base/wording.ts';
import { hasRole } from '../../command/roles.ts';
import type { AccountRow, TokenRow } from '../../run/model/access-tables.ts';
import { normalizeName, TOKEN_PREFIX, userOfAccount, userOfToken } from '../accounts.ts';
import { digestOf, newSecret } from '../secrets.ts';
import { findAccount, type ManageContext, readName, readRoles } from './context.ts';

interface TokenSummary extends Pick<TokenRow, 'id' | 'name' | 'createdAt' | 'expiresAt'> {
  /** The name of the account that it acts for. */
  user: string | null;
  /** Its effective roles, which shrink with those of its account. */
  roles: readonly string[];
}

interface TokenOptions {
  user?: string | undefined;
  role: readonly string[];
  expires?: string | undefined;
}

export async function addToken(
  context: ManageContext,
  typedName: string,
  options: TokenOptions,
): Promise<TokenSummary & { token: string }> {
  const { store, io, isQuiet } = context;
  const name = readName(typedName);
  const roles = readRoles(options.role);
  const owner = options.user === undefined ? undefined : await findAccount(context, options.user);
  const lacking = owner && roles.find((role) => !hasRole(userOfAccount(owner), [role]));
  if (lacking) refuseInput(`${owner.name} does not have the role ${quote(lacking)}, so their token cannot have it.`);

  const length = millisecondsOf(options.expires);
  if (options.expires !== undefined && !length)
    refuseInput(`--expires is ${quote(options.expires)}. ${DURATION_ADVICE.replace('milliseconds, or ', '')}`);

  const token = io.conceal(TOKEN_PREFIX + newSecret());
  const times = { createdAt: timeIn(0), expiresAt: length ? timeIn(length) : null };
  const row = { id: randomId(16), name, hash: digestOf(token), owner: owner?.id ?? null, roles, ...times };
  if (!(await store.tokens.add(row)))
    refuseInput(`There is a token ${quote(name)} already. Revoke it, or choose another name.`);

  // Only the token goes to stdout, so that a script can capture it.
  if (!isQuiet) io.line(token, 'quiet');
  io.warn('Copy the token now. It is not shown again.');
  return { ...summarize(row, owner), token };
}

export async function listTokens({ store, io, isQuiet }: ManageContext): Promise<TokenSummary[]> {
  const accounts = new Map((await store.accounts.list()).map((account) => [account.id, account]));
  const tokens = (await store.tokens.list()).map((token) => summarize(token, accounts.get(token.owner ?? '')));
  if (isQuiet) return tokens;

  const rows = tokens.map(({ name, user, roles, createdAt, expiresAt }) => [
    name,
    user ?? '',
    roles.join(', '),
    createdAt.slice(0, 10),
    expiresAt && expiresAt <= timeIn(0) ? 'expired' : (expiresAt?.slice(0, 10) ?? 'never'),
  ]);
  if (rows.length > 0) io.table(['Name', 'Acts for', 'Roles', 'Added', 'Expires'], rows);
  else io.comment('There are no tokens.');

  return tokens;
}

export async function revokeToken({ runtime, store, io }: ManageContext, name: string): Promise<void> {
  if (await store.tokens.remove(normalizeName(name))) return io.success(`Revoked the token ${normalizeName(name)}.`);

  // Someone who has found a leaked token may well paste it, and it must not be printed back.
  const leaked = await store.tokens.find(digestOf(name), '');
  if (leaked && (await store.tokens.remove(leaked.name))) return io.success(`Revoked the token ${leaked.name}.`);

  const names = (await store.tokens.list()).map((token) => token.name);
  const advice = didYouMean(name, names) || ` "${runtime.commandLine('web:tokens:list')}" lists them.`;
  refuseInput(`There is no such token.${advice}`);
}

function summarize(token: TokenRow, owner: AccountRow | undefined): TokenSummary {
  const { id, name, createdAt, expiresAt } = token;

  return { id, name, user: owner?.name ?? null, roles: userOfToken(token, owner).roles ?? [], createdAt, expiresAt };
}
