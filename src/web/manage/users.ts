import { timeIn } from '../../base/clock.ts';
import { randomId } from '../../base/ids.ts';
import { quote } from '../../output/wording.ts';
import { password } from '../../prompt/kinds/text.ts';
import type { AccountRow } from '../../run/model/access-tables.ts';
import { hashPassword, passwordProblem } from '../sign-in/passwords.ts';
import { type Desk, findAccount, readName, readRoles, refuseInput, rolesInWords } from './desk.ts';

type Shown = Omit<AccountRow, 'passwordHash'>;

export async function addUser(
  { runtime, store, io }: Desk,
  typedName: string,
  typedRoles: readonly string[],
): Promise<Shown> {
  const name = readName(typedName);
  const roles = readRoles(typedRoles);
  const taken = `There is an account ${quote(name)} already. "${runtime.commandLine('web:users:password', name)}" changes its password.`;
  if (await store.accounts.findByName(name)) refuseInput(taken);

  const account = { id: randomId(16), name, roles, passwordHash: await askPassword(), createdAt: timeIn(0) };
  if (!(await store.accounts.add(account))) refuseInput(taken);

  io.success(`Added ${name}, with ${rolesInWords(roles)}.`);
  return shown(account);
}

export async function listUsers({ store, io, isQuiet }: Desk): Promise<Shown[]> {
  const accounts = (await store.accounts.list()).map(shown);
  if (isQuiet) return accounts;

  const rows = accounts.map(({ name, roles, createdAt }) => [name, roles.join(', '), createdAt.slice(0, 10)]);
  if (rows.length > 0) io.table(['Name', 'Roles', 'Added'], rows);
  else io.comment('There are no accounts.');

  return accounts;
}

export async function setRoles(desk: Desk, name: string, typedRoles: readonly string[]): Promise<Shown> {
  const roles = readRoles(typedRoles);
  const account = await findAccount(desk, name);
  await desk.store.accounts.setRoles(account.id, roles);

  desk.io.success(`${account.name} had ${rolesInWords(account.roles)}, and now has ${rolesInWords(roles)}.`);
  return shown({ ...account, roles });
}

export async function setPassword(desk: Desk, name: string): Promise<Shown> {
  const account = await findAccount(desk, name);
  await desk.store.accounts.setPassword(account.id, await askPassword());

  desk.io.success(`Changed the password of ${account.name}, and ended their sessions and tokens.`);
  return shown(account);
}

export async function removeUser(desk: Desk, name: string): Promise<Shown> {
  const account = await findAccount(desk, name);
  await desk.store.accounts.remove(account.id);

  desk.io.success(`Removed ${account.name}, with their sessions and tokens. Their runs are kept.`);
  return shown(account);
}

async function askPassword(): Promise<string> {
  return hashPassword(await password({ label: 'Password', required: true, validate: passwordProblem }));
}

function shown({ passwordHash, ...account }: AccountRow): Shown {
  return account;
}
