import type { CommandSource } from '../../../command/definition.ts';
import type { OpenContext } from '../context.ts';
import { adminCommand } from './admin-command.ts';

const syncs = (): Promise<typeof import('../syncs.ts')> => import('../syncs.ts');

export function commandsForSyncs(context: OpenContext): CommandSource[] {
  return [
    adminCommand({
      signature: 'sync:status | Show each sync with its backlog, lag and errors',
      handle: async (io) => (await syncs()).status(await context(io)),
    }),
    adminCommand({
      signature: `sync:add | Send a table to a platform, beginning with a copy {table} {platform}
        {--target-table= : Its name there} {--source= : At a primary: the platform that sends}
        {--identifier=* : The unique column that matches records} {--map=* : A column's name there, as source=target}
        {--exclude=* : A column that stays here} {--filter=* : A comparison that rows must meet, such as status=active}
        {--related=* : A table whose rows travel with the row that they point at}
        {--if-exists= : What to do where the target has such a row of its own}
        {--transformer= : One of sync.transformers} {--assigned : Send only the records that are assigned to the platform}`,
      options: {
        'if-exists': { choices: ['update', 'skip', 'error'] },
        copy: {
          type: 'boolean',
          default: true,
          description: 'Copy the existing rows. --no-copy sends only what changes from now on',
        },
      },
      async handle(io) {
        const { add, readMap } = await syncs();
        const { 'target-table': targetTable, 'if-exists': ifExists, ...given } = io.options();
        const { source, copy, identifier, map, exclude, filter, related, transformer, assigned } = given;
        const ends = { source, table: io.argument('table'), target: io.argument('platform'), targetTable };
        const terms = { copy, ifExists, identifier, exclude, filter, related, transformer, assigned };

        return add(await context(io), { ...ends, ...terms, map: readMap(map) });
      },
    }),
    adminCommand({
      signature: 'sync:new | Add a sync, step by step',
      handle: async (io) => (await syncs()).guide(await context(io)),
    }),
    adminCommand({
      signature: 'sync:edit | Change what a sync sends {sync}',
      handle: async (io) => (await syncs()).edit(await context(io), io.argument('sync')),
    }),
    adminCommand({
      signature: 'sync:on | Switch a sync on {sync}',
      handle: async (io) => (await syncs()).switchTo(await context(io), io.argument('sync'), true),
    }),
    adminCommand({
      signature: 'sync:off | Switch a sync off, and keep its changes for later {sync}',
      handle: async (io) => (await syncs()).switchTo(await context(io), io.argument('sync'), false),
    }),
    adminCommand({
      signature: 'sync:remove | Remove a sync and its triggers {sync} {--force : Even with changes undelivered}',
      handle: async (io) => (await syncs()).remove(await context(io), io.argument('sync'), io.option('force')),
    }),
    adminCommand({
      signature: `sync:assign | Choose the platforms that a record goes to {table} {identifier}
        {platforms?* : All that are to have it. Without any, it asks} {--none : Remove it from all}`,
      async handle(io) {
        const { table, identifier, platforms: given } = io.arguments();
        const chosen = given.length > 0 || io.option('none') ? given : undefined;

        return (await syncs()).assignRecord(await context(io), table, identifier, chosen);
      },
    }),
  ];
}
