import type { AppRuntime } from '../../app/runtime.ts';
import { defineCommand } from '../../command/define.ts';
import type { CommandSource } from '../../command/definition.ts';
import { ADMIN } from '../../command/roles.ts';

/** Sync's other commands come with its module, once the config has `sync`. */
export function syncInstallCommand(runtime: AppRuntime): CommandSource {
  return defineCommand({
    signature: 'sync:install | Set up sync, and link a first platform',
    roles: [ADMIN],
    handle: async (io) => (await import('../../sync/commands/install.ts')).install(runtime, io),
  });
}
