import type { CommandSource } from '../../../command/definition.ts';
import type { OpenContext } from '../context.ts';
import { adminCommand } from './admin-command.ts';

const platforms = (): Promise<typeof import('../platforms.ts')> => import('../platforms.ts');

export function commandsForPlatforms(context: OpenContext): CommandSource[] {
  const options = { secret: { secret: true } };

  return [
    adminCommand({
      signature: 'sync:platforms:list | List the other platforms',
      handle: async (io) => (await platforms()).list(await context(io)),
    }),
    adminCommand({
      signature: `sync:platforms:add | Add a platform {name : Its sync.platform} {url : Where its console is served}
        {--secret= : The one that its own end has shown. Without it, one is made} {--path= : Its sync.path, if that differs}
        {--primary : Let it manage this platform}`,
      options,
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
    adminCommand({
      signature: "sync:platforms:edit | Change a platform's address {name}",
      handle: async (io) => (await platforms()).edit(await context(io), io.argument('name')),
    }),
    adminCommand({
      signature: 'sync:platforms:pause | Hold back all changes to and from a platform {name}',
      handle: async (io) => (await platforms()).pause(await context(io), io.argument('name'), true),
    }),
    adminCommand({
      signature: 'sync:platforms:resume | End the pause of a platform {name}',
      handle: async (io) => (await platforms()).pause(await context(io), io.argument('name'), false),
    }),
    adminCommand({
      signature: `sync:platforms:rotate | Replace a platform's secret {name}
        {--secret= : The one that its own end has shown. Without it, one is made} {--now : Refuse the old one at once}`,
      options,
      handle: async (io) =>
        (await platforms()).rotate(await context(io), io.argument('name'), io.option('secret'), io.option('now')),
    }),
    adminCommand({
      signature: 'sync:platforms:remove | Remove a platform {name}',
      handle: async (io) => (await platforms()).remove(await context(io), io.argument('name')),
    }),
    adminCommand({
      signature:
        "sync:platforms:token | Show the token with which this platform reads its links in another's API {name}",
      handle: async (io) => (await platforms()).token(await context(io), io.argument('name')),
    }),
  ];
}

export function commandsForMembers(context: OpenContext, isPrimary: boolean): CommandSource[] {
  return [
    adminCommand({
      signature: `sync:platforms:invite | Make a one-time token for a platform to join with {name : Its sync.platform}
        {url : Where its console is served} {--path= : Its sync.path, if that differs}`,
      hidden: !isPrimary,
      handle: async (io) =>
        (await platforms()).inviteOne(await context(io), io.argument('name'), {
          url: io.argument('url'),
          path: io.option('path'),
        }),
    }),
    adminCommand({
      signature: 'sync:distribute | Send the platforms and syncs to the others',
      hidden: !isPrimary,
      handle: async (io) => (await platforms()).distributeAll(await context(io)),
    }),
    adminCommand({
      signature: 'sync:join | Join a primary platform {token : From sync:platforms:invite there}',
      arguments: { token: { secret: true } },
      hidden: isPrimary,
      handle: async (io) => (await platforms()).joinPrimary(await context(io), io.argument('token')),
    }),
  ];
}
