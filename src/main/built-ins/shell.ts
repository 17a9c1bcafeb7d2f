import type { AppRuntime } from '../../app/runtime.ts';
import { interceptingCommand } from '../../cli/intercept.ts';
import type { CommandSource } from '../../command/definition.ts';

export function shellCommand(runtime: AppRuntime): CommandSource {
  const definition = {
    signature: 'shell | Type one command after another',
    help: 'Tab completes, and Up recalls. Its options hold for every line. Piped lines run as a script. Leave with exit or Ctrl-D.',
  };

  return interceptingCommand(definition, async (request, isPlain) => {
    if (!isPlain) return undefined;

    const { assertOwnsProcess, runShell } = await import('../../cli/shell/shell.ts');
    assertOwnsProcess(request);

    const context = { runtime, prompt: async () => `${runtime.home.name}>`, leave: () => false };
    return runShell(context, { host: runtime, name: 'shell', flags: request.argv, abbreviations: true });
  });
}
