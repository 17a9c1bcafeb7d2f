import type { Core } from '../../app/core.ts';
import type { CommandSource } from '../../command/definition.ts';
import { defineCommand } from '../../command/forms.ts';

/** The built-ins that write files. Each loads its code only to run. */
export function makeCommands(core: Core): CommandSource[] {
  const bundle = defineCommand({
    signature: 'make:bundle | Write the application to dist/ as one executable file',
    handle: async (io) => (await import('../bundle/make-bundle.ts')).makeBundle(core.home, io),
  });

  return [bundle];
}
