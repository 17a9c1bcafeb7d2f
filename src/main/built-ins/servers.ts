import type { AppRuntime } from '../../app/runtime.ts';
import { defineCommand } from '../../command/define.ts';
import type { CommandSource } from '../../command/definition.ts';
import { CONCURRENCY_OPTION } from './runs.ts';

export function webCommand(runtime: AppRuntime): CommandSource {
  return defineCommand({
    signature: 'web:serve | Serve the commands to browsers and over HTTP',
    options: {
      host: { default: '127.0.0.1', description: 'The address to listen on' },
      port: { type: 'integer', default: 4100, description: 'The port to listen on; 0 picks a free one' },
      'base-path': { description: 'The path to serve under, such as /tools' },
      work: { type: 'boolean', default: true, description: 'Run commands here. --no-work leaves them to runs:work' },
      concurrency: CONCURRENCY_OPTION,
    },
    help: 'Where there is no other way to sign in, it prints a sign-in link that works once.',
    handle: async (io) => (await import('../../web/serve.ts')).serve(runtime, io, io.options()),
  });
}

export function mcpCommand(runtime: AppRuntime): CommandSource {
  return defineCommand({
    signature: 'mcp:serve | Serve commands as tools to an AI agent, on stdin and stdout',
    help: "The agent's program starts it. mcp.commands in the config lists the tools.",
    handle: async (io) => (await import('../../mcp/stdio.ts')).serveOnStdio(runtime, io),
  });
}
