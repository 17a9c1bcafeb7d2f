import type { CommandSource } from '../../command/definition.ts';
import { defineCommand } from '../../command/forms.ts';
import type { Core } from '../core.ts';

export function configCommands(core: Core): Record<'show' | 'publish', CommandSource> {
  const publishers = core.modules.filter(({ publishes }) => publishes?.length).map(({ name }) => name);

  const show = defineCommand({
    signature:
      'config:show | Show the config in force, with its secrets masked {key? : Only this part, as in settings.mail}',
    handle: async (io) => (await import('./config-show.ts')).showConfig(core, io, io.argument('key')),
  });

  const publish = defineCommand({
    signature: `config:publish | Copy a module's files into the project
      {module? : Only those of this module} {--tag= : Only those with this tag} {--force : Replace files that are there}`,
    arguments: { module: publishers.length > 0 ? { choices: publishers } : {} },
    handle: async (io) =>
      (await import('./config-publish.ts')).publish(core, io, { ...io.arguments(), ...io.options() }),
  });

  return { show, publish };
}
