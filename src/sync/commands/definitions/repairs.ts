import type { CommandSource } from '../../../command/definition.ts';
import type { OpenContext } from '../context.ts';
import { adminCommand } from './admin-command.ts';

const repairs = (): Promise<typeof import('../repairs.ts')> => import('../repairs.ts');

export function commandsForRepairs(context: OpenContext): CommandSource[] {
  return [
    adminCommand({
      signature: 'sync:errors | List the records that are set aside, and why {sync?}',
      handle: async (io) => (await repairs()).errors(await context(io), io.argument('sync')),
    }),
    adminCommand({
      signature:
        'sync:retry | Deliver now, with the records that are set aside {sync?} {--record= : Only the one with this id in sync:errors}',
      handle: async (io) => (await repairs()).retryAside(await context(io), io.argument('sync'), io.option('record')),
    }),
    adminCommand({
      signature: 'sync:reconcile | Compare with the targets, and repair what differs {sync?} {--dry-run : Only count}',
      help: 'It deletes only rows that the sync has created.',
      handle: async (io) =>
        (await repairs()).reconcileAll(await context(io), io.argument('sync'), io.option('dry-run')),
    }),
  ];
}
