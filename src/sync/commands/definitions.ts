// Sync's commands. Their code loads when one runs.
import type { CommandSource } from '../../command/definition.ts';
import { defineCommand } from '../../command/forms.ts';
import { ADMIN } from '../../command/roles.ts';
import type { OpenHub } from '../module.ts';
import type { Settings } from '../settings.ts';
import type { Desk } from './desk.ts';

type DeskFor = (io: Desk['io']) => Promise<Desk>;

const roles = [ADMIN];
const syncs = (): Promise<typeof import('./syncs.ts')> => import('./syncs.ts');
const repairs = (): Promise<typeof import('./repairs.ts')> => import('./repairs.ts');
const platforms = (): Promise<typeof import('./platforms.ts')> => import('./platforms.ts');

export function syncCommands(open: OpenHub, { primary }: Settings): CommandSource[] {
  const desk: DeskFor = async (io) => ({ hub: await open(), io });

  return [
    ...commandsForSyncs(desk),
    ...commandsForRepairs(desk),
    ...commandsForPlatforms(desk),
    ...commandsForMembers(desk, primary),
  ];
}

function commandsForSyncs(desk: DeskFor): CommandSource[] {
  return [
    defineCommand({
      signature: 'sync:status | Show each sync with its backlog, lag and errors',
      roles,
      handle: async (io) => (await syncs()).status(await desk(io)),
    }),
    defineCommand({
      signature: `sync:add | Send a table to a platform, beginning with a copy {table} {platform}
        {--target-table= : Its name there} {--source= : At a primary: the platform that sends}
        {--identifier=* : The unique column that matches records} {--map=* : A column's name there, as source=target}
        {--exclude=* : A column that stays here} {--filter=* : A comparison that rows must meet, such as status=active}
        {--related=* : A table whose rows travel with the row that they point at}
        {--if-exists= : What to do where the target has such a row of its own}
        {--transformer= : One of sync.transformers} {--assigned : Send only the records that are assigned to the platform}
        {--skip-copy : Send only what changes from now on}`,
      options: { 'if-exists': { choices: ['update', 'skip', 'error'] } },
      roles,
      async handle(io) {
        const { add, readMap } = await syncs();
        const {
          'target-table': targetTable,
          'if-exists': ifExists,
          'skip-copy': skipCopy,
          map,
          ...given
        } = io.options();
        const { source, identifier, exclude, filter, related, transformer, assigned } = given;
        const terms = {
          targetTable,
          ifExists,
          map: readMap(map),
          identifier,
          exclude,
          filter,
          related,
          transformer,
          assigned,
        };

        return add(await desk(io), {
          source,
          table: io.argument('table'),
          target: io.argument('platform'),
          copy: !skipCopy,
          ...terms,
        });
      },
    }),
    defineCommand({
      signature: 'sync:new | Add a sync, step by step',
      roles,
      handle: async (io) => (await syncs()).guide(await desk(io)),
    }),
    defineCommand({
      signature: 'sync:edit | Change what a sync sends {sync}',
      roles,
      handle: async (io) => (await syncs()).edit(await desk(io), io.argument('sync')),
    }),
    defineCommand({
      signature: 'sync:on | Switch a sync on {sync}',
      roles,
      handle: async (io) => (await syncs()).switchTo(await desk(io), io.argument('sync'), true),
    }),
    defineCommand({
      signature: 'sync:off | Switch a sync off, and keep its changes for later {sync}',
      roles,
      handle: async (io) => (await syncs()).switchTo(await desk(io), io.argument('sync'), false),
    }),
    defineCommand({
      signature: 'sync:remove | Remove a sync and its triggers {sync} {--force : Even with changes undelivered}',
      roles,
      handle: async (io) => (await syncs()).remove(await desk(io), io.argument('sync'), io.option('force')),
    }),
    defineCommand({
      signature: `sync:assign | Choose the platforms that a record goes to {table} {identifier}
        {platforms?* : All that are to have it. Without any, it asks} {--none : Remove it from all}`,
      roles,
      async handle(io) {
        const { table, identifier, platforms: given } = io.arguments();
        const chosen = given.length > 0 || io.option('none') ? given : undefined;

        return (await syncs()).assignRecord(await desk(io), table, identifier, chosen);
      },
    }),
  ];
}

function commandsForRepairs(desk: DeskFor): CommandSource[] {
  return [
    defineCommand({
      signature: 'sync:errors | List the records that are set aside, and why {sync?}',
      roles,
      handle: async (io) => (await repairs()).errors(await desk(io), io.argument('sync')),
    }),
    defineCommand({
      signature:
        'sync:retry | Deliver now, with the records that are set aside {sync?} {--record= : Only the one with this id in sync:errors}',
      roles,
      handle: async (io) => (await repairs()).retryAside(await desk(io), io.argument('sync'), io.option('record')),
    }),
    defineCommand({
      signature: 'sync:reconcile | Compare with the targets, and repair what differs {sync?} {--dry-run : Only count}',
      help: 'It deletes only rows that the sync has created.',
      roles,
      handle: async (io) => (await repairs()).reconcileAll(await desk(io), io.argument('sync'), io.option('dry-run')),
    }),
  ];
}

function commandsForPlatforms(desk: DeskFor): CommandSource[] {
  const options = { secret: { secret: true } };

  return [
    defineCommand({
      signature: 'sync:platforms:list | List the other platforms',
      roles,
      handle: async (io) => (await platforms()).list(await desk(io)),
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
          await desk(io),
          io.argument('name'),
          { url: io.argument('url'), path, primary },
          secret,
        );
      },
    }),
    defineCommand({
      signature: "sync:platforms:edit | Change a platform's address {name}",
      roles,
      handle: async (io) => (await platforms()).edit(await desk(io), io.argument('name')),
    }),
    defineCommand({
      signature: 'sync:platforms:pause | Hold back all changes to and from a platform {name}',
      roles,
      handle: async (io) => (await platforms()).pause(await desk(io), io.argument('name'), true),
    }),
    defineCommand({
      signature: 'sync:platforms:resume | End the pause of a platform {name}',
      roles,
      handle: async (io) => (await platforms()).pause(await desk(io), io.argument('name'), false),
    }),
    defineCommand({
      signature: `sync:platforms:rotate | Replace a platform's secret {name}
        {--secret= : The one that its own end has shown. Without it, one is made} {--now : Refuse the old one at once}`,
      options,
      roles,
      handle: async (io) =>
        (await platforms()).rotate(await desk(io), io.argument('name'), io.option('secret'), io.option('now')),
    }),
    defineCommand({
      signature: 'sync:platforms:remove | Remove a platform {name}',
      roles,
      handle: async (io) => (await platforms()).remove(await desk(io), io.argument('name')),
    }),
    defineCommand({
      signature:
        "sync:platforms:token | Show the token with which this platform reads its links in another's API {name}",
      roles,
      handle: async (io) => (await platforms()).token(await desk(io), io.argument('name')),
    }),
  ];
}

function commandsForMembers(desk: DeskFor, isPrimary: boolean): CommandSource[] {
  return [
    defineCommand({
      signature: `sync:platforms:invite | Make a one-time token for a platform to join with {name : Its sync.platform}
        {url : Where its console is served} {--path= : Its sync.path, if that differs}`,
      hidden: !isPrimary,
      roles,
      handle: async (io) =>
        (await platforms()).inviteOne(await desk(io), io.argument('name'), {
          url: io.argument('url'),
          path: io.option('path'),
        }),
    }),
    defineCommand({
      signature: 'sync:distribute | Send the platforms and syncs to the others',
      hidden: !isPrimary,
      roles,
      handle: async (io) => (await platforms()).distributeAll(await desk(io)),
    }),
    defineCommand({
      signature: 'sync:join | Join a primary platform {token : From sync:platforms:invite there}',
      arguments: { token: { secret: true } },
      hidden: isPrimary,
      roles,
      handle: async (io) => (await platforms()).joinPrimary(await desk(io), io.argument('token')),
    }),
  ];
}
