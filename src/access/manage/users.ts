import { timeIn } from '../../base/clock.ts';
import { refuseInput } from '../../base/errors.ts';
import { randomId } from '../../base/ids.ts';
import { quote } from '../../base/wording.ts';
import { password } from '../../prompt/kinds/text.ts';
import type { AccountRow } from '../../run/model/access-tables.ts';
import { hashPassword, passwordProblem } from '../passwords.ts';
import { findAccount, type ManageContext, readName, readRoles, rolesInWords } from './context.ts';

type AccountSummary = Omit<AccountRow, 'passwordHash'>;

export async function addUser(
  { runtime, store, io }: ManageContext,
  typedName: string,
  typedRoles: readonly string[],
): Promise<AccountSummary> {
  const name = readName(typedName);
  const roles = readRoles(typedRoles);
  const taken = `There is an account ${quote(name)} already. "${runtime.commandLine('web:users:password', name)}" changes its password.`;
  if (await store.accounts.findByName(name)) refuseInput(taken);

  const account = { id: randomId(16), name, roles, passwordHash: await askPassword(), createdAt: timeIn(0) };
  if (!(await store.accounts.add(account))) refuseInput(taken);

  io.success(`Added ${name}, with ${rolesInWords(roles)}.`);
  return summarize(account);
}

export async function listUsers({ store, io, isQuiet }: ManageContext): Promise<AccountSummary[]> {
  const accounts = (await store.accounts.list()).map(summarize);
  if (isQuiet) return accounts;

  const rows = accounts.map(({ name, roles, createdAt }) => [name, roles.join(', '), createdAt.slice(0, 10)]);
  if (rows.length > 0) io.table(['Name', 'Roles', 'Added'], rows);
  else io.comment('There are no accounts.');

  return accounts;
}

export async function setRoles(
  context: ManageContext,
  name: string,
  typedRoles: readonly string[],
): Promise<AccountSummary> {
  const roles = readRoles(typedRoles);
  const account = await findAccount(context, name);
  await context.store.accounts.setRoles(account.id, roles);

  context.io.success(`${account.name} had ${rolesInWords(account.roles)}, and now has ${rolesInWords(roles)}.`);
  return summarize({ ...account, roles });
}

export async function setPassword(context: ManageContext, name: string): Promise<AccountSummary> {
  const account = await findAccount(context, name);
  await context.store.accounts.setPassword(account.id, await askPassword());

  context.io.success(`Changed the password of ${account.name}, and ended their sessions and tokens.`);
  return summarize(account);
}

export async function removeUser(context: ManageContext, name: string): Promise<AccountSummary> {
  const account = await findAccount(context, name);
  await context.store.accounts.remove(account.id);

  context.io.success(`Removed ${account.name}, with their sessions and tokens. Their runs are kept.`);
  return summarize(account);
}

async function askPassword(): Promise<string> {
  return hashPassword(await password({ label: 'Password', required: true, validate: passwordProblem }));
}

function summarize({ passwordHash, ...account }: AccountRow): AccountSummary {
  return account;
}
