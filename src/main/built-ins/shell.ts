import type { AppRuntime } from '../../app/runtime.ts';
import { handoverCommand } from '../../cli/handover.ts';
import type { CommandSource } from '../../command/definition.ts';

export function shellCommand(runtime: AppRuntime): CommandSource {
  const definition = {
    signature: 'shell | Type one command after another',
    help: 'Tab completes, and Up recalls. Its options hold for every line. Piped lines run as a script. Leave with exit or Ctrl-D.',
  };

  return handoverCommand(definition, async (invocation, isPlain) => {
    if (!isPlain) return undefined;

    const { assertOwnsProcess, runShell } = await import('../../cli/shell/shell.ts');
    assertOwnsProcess(invocation);

    const context = { runtime, prompt: async () => `${runtime.home.name}>`, leave: () => false };
    return runShell(context, { host: runtime, name: 'shell', flags: invocation.argv, abbreviations: true });
  });
}
