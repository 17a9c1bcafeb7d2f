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
      workers: {
        type: 'integer',
        description: 'Run commands in this many child processes, which are replaced if they die',
      },
      watch: { type: 'boolean', description: 'Reload when the code changes, for development' },
    },
    help: 'Where there is no other way to sign in, it prints a sign-in link that works once.',
    async handle(io) {
      // A child process gets the command line of its parent, which then tells it what to be.
      const parent = await (await import('../../web/processes/parent.ts')).connectToParent();
      if (parent?.assignment.role === 'worker')
        return (await import('./work.ts')).work(runtime, io, io.option('concurrency'), parent);

      return (await import('../../web/serve.ts')).serve(runtime, io, io.options(), parent);
    },
  });
}

export function mcpCommand(runtime: AppRuntime): CommandSource {
  return defineCommand({
    signature: 'mcp:serve | Serve commands as tools to an AI agent, on stdin and stdout',
    help: "The agent's program starts it. mcp.commands in the config lists the tools.",
    handle: async (io) => (await import('../../mcp/stdio.ts')).serveOnStdio(runtime, io),
  });
}
