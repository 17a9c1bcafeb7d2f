import type { CommandSource } from '../../../command/definition.ts';
import { defineCommand } from '../../../command/forms.ts';
import { ADMIN } from '../../../command/roles.ts';
import type { DeskFor } from '../desk.ts';

const roles = [ADMIN];
const repairs = (): Promise<typeof import('../repairs.ts')> => import('../repairs.ts');

export function commandsForRepairs(desk: DeskFor): CommandSource[] {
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
