import type { AppRuntime } from '../../app/runtime.ts';
import { defineCommand } from '../../command/define.ts';
import type { CommandSource } from '../../command/definition.ts';

export function mcpCommand(runtime: AppRuntime): CommandSource {
  return defineCommand({
    signature: 'mcp:serve | Serve commands as tools to an AI agent, on stdin and stdout',
    help: "The agent's program starts it. mcp.commands in the config lists the tools.",
    handle: async (io) => (await import('../../mcp/stdio.ts')).serveOnStdio(runtime, io),
  });
}
