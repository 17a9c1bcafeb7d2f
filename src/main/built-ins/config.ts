import type { AppRuntime } from '../../app/runtime.ts';
import { defineCommand } from '../../command/define.ts';
import type { CommandSource } from '../../command/definition.ts';

export function configCommands(runtime: AppRuntime): Record<'show' | 'publish', CommandSource> {
  const publishers = runtime.modules.filter(({ publishes }) => publishes?.length).map(({ name }) => name);

  const show = defineCommand({
    signature:
      'config:show | Show the config in force, with its secrets masked {key? : Only this part, as in settings.mail}',
    handle: async (io) => (await import('./config-show.ts')).showConfig(runtime, io, io.argument('key')),
  });

  const publish = defineCommand({
    signature: `config:publish | Copy a module's files into the project
      {module? : Only those of this module} {--tag= : Only those with this tag} {--force : Replace files that are there}`,
    arguments: { module: publishers.length > 0 ? { choices: publishers } : {} },
    handle: async (io) =>
      (await import('./config-publish.ts')).publish(runtime, io, { ...io.arguments(), ...io.options() }),
  });

  return { show, publish };
}
