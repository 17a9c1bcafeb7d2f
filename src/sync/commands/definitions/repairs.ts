import { defineCommand } from '../../../command/define.ts';
import type { CommandSource } from '../../../command/definition.ts';
import { ADMIN } from '../../../command/roles.ts';
import type { OpenContext } from '../context.ts';

const roles = [ADMIN];
const repairs = (): Promise<typeof import('../repairs.ts')> => import('../repairs.ts');

export function commandsForRepairs(context: OpenContext): CommandSource[] {
  return [
    defineCommand({
      signature: 'sync:errors | List the records that are set aside, and why {sync?}',
      roles,
      handle: async (io) => (await repairs()).errors(await context(io), io.argument('sync')),
    }),
    defineCommand({
      signature:
        'sync:retry | Deliver now, with the records that are set aside {sync?} {--record= : Only the one with this id in sync:errors}',
      roles,
      handle: async (io) => (await repairs()).retryAside(await context(io), io.argument('sync'), io.option('record')),
    }),
    defineCommand({
      signature: 'sync:reconcile | Compare with the targets, and repair what differs {sync?} {--dry-run : Only count}',
      help: 'It deletes only rows that the sync has created.',
      roles,
      handle: async (io) =>
        (await repairs()).reconcileAll(await context(io), io.argument('sync'), io.option('dry-run')),
    }),
  ];
}
