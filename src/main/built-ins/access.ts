import type { AppRuntime } from '../../app/runtime.ts';
import { defineCommand } from '../../command/define.ts';
import type { CommandSource } from '../../command/definition.ts';
import { wantsResult } from '../../run/index.ts';

const PASSWORD_HELP = 'It asks for the password. From a script, pipe it in.';

const users = (): Promise<typeof import('../../access/manage/users.ts')> => import('../../access/manage/users.ts');
const tokens = (): Promise<typeof import('../../access/manage/tokens.ts')> => import('../../access/manage/tokens.ts');

/** The commands for accounts and API tokens. */
export function accessCommands(runtime: AppRuntime): CommandSource[] {
  const context = async <Console>(io: Console) => ({
    runtime,
    store: (await runtime.runs()).store,
    io,
    isQuiet: wantsResult(),
  });

  const addUser = defineCommand({
    signature: 'web:users:add | Add an account {name} {--role=* : A role to give it; admin may do everything}',
    help: PASSWORD_HELP,
    handle: async (io) => (await users()).addUser(await context(io), io.argument('name'), io.option('role')),
  });

  const listUsers = defineCommand({
    signature: 'web:users:list | List the accounts',
    handle: async (io) => (await users()).listUsers(await context(io)),
  });

  const setRoles = defineCommand({
    signature: "web:users:roles | Replace an account's roles {name} {roles?* : All that it is to have}",
    handle: async (io) => (await users()).setRoles(await context(io), io.argument('name'), io.argument('roles')),
  });

  const setPassword = defineCommand({
    signature: "web:users:password | Change an account's password, and end its sessions and tokens {name}",
    help: PASSWORD_HELP,
    handle: async (io) => (await users()).setPassword(await context(io), io.argument('name')),
  });

  const removeUser = defineCommand({
    signature: 'web:users:remove | Remove an account, with its sessions and tokens {name}',
    handle: async (io) => (await users()).removeUser(await context(io), io.argument('name')),
  });

  const addToken = defineCommand({
    signature: `web:tokens:add | Make an API token, and show it once {name}
        {--user= : The account that it acts for} {--role=* : A role to give it; with --user, the only ones that it keeps}
        {--expires= : How long it works, such as 90d}`,
    handle: async (io) => (await tokens()).addToken(await context(io), io.argument('name'), io.options()),
  });

  const listTokens = defineCommand({
    signature: 'web:tokens:list | List the API tokens',
    handle: async (io) => (await tokens()).listTokens(await context(io)),
  });

  const revokeToken = defineCommand({
    signature: 'web:tokens:revoke | Revoke an API token {name}',
    handle: async (io) => (await tokens()).revokeToken(await context(io), io.argument('name')),
  });

  return [addUser, listUsers, setRoles, setPassword, removeUser, addToken, listTokens, revokeToken];
}
