import { defineCommand } from '../../../command/define.ts';
import type { CommandSource } from '../../../command/definition.ts';
import { ADMIN } from '../../../command/roles.ts';
import type { OpenContext } from '../context.ts';

const roles = [ADMIN];
const platforms = (): Promise<typeof import('../platforms.ts')> => import('../platforms.ts');

export function commandsForPlatforms(context: OpenContext): CommandSource[] {
  const options = { secret: { secret: true } };

  return [
    defineCommand({
      signature: 'sync:platforms:list | List the other platforms',
      roles,
      handle: async (io) => (await platforms()).list(await context(io)),
    }),
    defineCommand({
      signature: `sync:platforms:add | Add a platform {name : Its sync.platform} {url : Where its console is served}
        {--secret= : The one that its own end has shown. Without it, one is made} {--path= : Its sync.path, if that differs}
        {--primary : Let it manage this platform}`,
      options,
      roles,
      async handle(io) {
        const { secret, path, primary } = io.options();

        return (await platforms()).add(
          await context(io),
          io.argument('name'),
          { url: io.argument('url'), path, primary },
          secret,
        );
      },
    }),
    defineCommand({
      signature: "sync:platforms:edit | Change a platform's address {name}",
      roles,
      handle: async (io) => (await platforms()).edit(await context(io), io.argument('name')),
    }),
    defineCommand({
      signature: 'sync:platforms:pause | Hold back all changes to and from a platform {name}',
      roles,
      handle: async (io) => (await platforms()).pause(await context(io), io.argument('name'), true),
    }),
    defineCommand({
      signature: 'sync:platforms:resume | End the pause of a platform {name}',
      roles,
      handle: async (io) => (await platforms()).pause(await context(io), io.argument('name'), false),
    }),
    defineCommand({
      signature: `sync:platforms:rotate | Replace a platform's secret {name}
        {--secret= : The one that its own end has shown. Without it, one is made} {--now : Refuse the old one at once}`,
      options,
      roles,
      handle: async (io) =>
        (await platforms()).rotate(await context(io), io.argument('name'), io.option('secret'), io.option('now')),
    }),
    defineCommand({
      signature: 'sync:platforms:remove | Remove a platform {name}',
      roles,
      handle: async (io) => (await platforms()).remove(await context(io), io.argument('name')),
    }),
    defineCommand({
      signature:
        "sync:platforms:token | Show the token with which this platform reads its links in another's API {name}",
      roles,
      handle: async (io) => (await platforms()).token(await context(io), io.argument('name')),
    }),
  ];
}

export function commandsForMembers(context: OpenContext, isPrimary: boolean): CommandSource[] {
  return [
    defineCommand({
      signature: `sync:platforms:invite | Make a one-time token for a platform to join with {name : Its sync.platform}
        {url : Where its console is served} {--path= : Its sync.path, if that differs}`,
      hidden: !isPrimary,
      roles,
      handle: async (io) =>
        (await platforms()).inviteOne(await context(io), io.argument('name'), {
          url: io.argument('url'),
          path: io.option('path'),
        }),
    }),
    defineCommand({
      signature: 'sync:distribute | Send the platforms and syncs to the others',
      hidden: !isPrimary,
      roles,
      handle: async (io) => (await platforms()).distributeAll(await context(io)),
    }),
    defineCommand({
      signature: 'sync:join | Join a primary platform {token : From sync:platforms:invite there}',
      arguments: { token: { secret: true } },
      hidden: isPrimary,
      roles,
      handle: async (io) => (await platforms()).joinPrimary(await context(io), io.argument('token')),
    }),
  ];
}
