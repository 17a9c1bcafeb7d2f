import type { CommandSource } from '../../command/definition.ts';
import type { Core } from '../core.ts';
import { handoverCommand } from '../handover.ts';

export function shellCommand(core: Core): CommandSource {
  const definition = {
    signature: 'shell | Type one command after another',
    help: 'Tab completes, and Up recalls. Its options hold for every line. Piped lines run as a script. Leave with exit or Ctrl-D.',
  };

  return handoverCommand(definition, async (invocation, isPlain) => {
    if (!isPlain) return undefined;

    const { assertOwnsProcess, runShell } = await import('../shell/shell.ts');
    assertOwnsProcess(invocation);

    const context = { core, prompt: async () => `${core.home.name}>`, leave: () => false };
    return runShell(context, { host: core, name: 'shell', flags: invocation.argv, abbreviations: true });
  });
}
