import { defineCommand } from '../../../command/define.ts';
import type { CommandSource } from '../../../command/definition.ts';
import { ADMIN } from '../../../command/roles.ts';
import type { OpenContext } from '../context.ts';

const roles = [ADMIN];
const syncs = (): Promise<typeof import('../syncs.ts')> => import('../syncs.ts');

export function commandsForSyncs(context: OpenContext): CommandSource[] {
  return [
    defineCommand({
      signature: 'sync:status | Show each sync with its backlog, lag and errors',
      roles,
      handle: async (io) => (await syncs()).status(await context(io)),
    }),
    defineCommand({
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
      roles,
      async handle(io) {
        const { add, readMap } = await syncs();
        const { 'target-table': targetTable, 'if-exists': ifExists, ...given } = io.options();
        const { source, copy, identifier, map, exclude, filter, related, transformer, assigned } = given;
        const ends = { source, table: io.argument('table'), target: io.argument('platform'), targetTable };
        const terms = { copy, ifExists, identifier, exclude, filter, related, transformer, assigned };

        return add(await context(io), { ...ends, ...terms, map: readMap(map) });
      },
    }),
    defineCommand({
      signature: 'sync:new | Add a sync, step by step',
      roles,
      handle: async (io) => (await syncs()).guide(await context(io)),
    }),
    defineCommand({
      signature: 'sync:edit | Change what a sync sends {sync}',
      roles,
      handle: async (io) => (await syncs()).edit(await context(io), io.argument('sync')),
    }),
    defineCommand({
      signature: 'sync:on | Switch a sync on {sync}',
      roles,
      handle: async (io) => (await syncs()).switchTo(await context(io), io.argument('sync'), true),
    }),
    defineCommand({
      signature: 'sync:off | Switch a sync off, and keep its changes for later {sync}',
      roles,
      handle: async (io) => (await syncs()).switchTo(await context(io), io.argument('sync'), false),
    }),
    defineCommand({
      signature: 'sync:remove | Remove a sync and its triggers {sync} {--force : Even with changes undelivered}',
      roles,
      handle: async (io) => (await syncs()).remove(await context(io), io.argument('sync'), io.option('force')),
    }),
    defineCommand({
      signature: `sync:assign | Choose the platforms that a record goes to {table} {identifier}
        {platforms?* : All that are to have it. Without any, it asks} {--none : Remove it from all}`,
      roles,
      async handle(io) {
        const { table, identifier, platforms: given } = io.arguments();
        const chosen = given.length > 0 || io.option('none') ? given : undefined;

        return (await syncs()).assignRecord(await context(io), table, identifier, chosen);
      },
    }),
  ];
}
