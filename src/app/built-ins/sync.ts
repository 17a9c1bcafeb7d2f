import type { CommandSource } from '../../command/definition.ts';
import { defineCommand } from '../../command/forms.ts';
import { ADMIN } from '../../command/roles.ts';
import type { Core } from '../core.ts';

/** Sync's other commands come with its module, once the config has `sync`. */
export function syncInstallCommand(core: Core): CommandSource {
  return defineCommand({
    signature: 'sync:install | Set up sync, and link a first platform',
    roles: [ADMIN],
    handle: async (io) => (await import('../../sync/commands/install.ts')).install(core, io),
  });
}
