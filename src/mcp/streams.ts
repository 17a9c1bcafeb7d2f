import type { Readable, Writable } from 'node:stream';
import { listExposed, unmatchedPatterns } from '../access/exposure.ts';
import type { AppRuntime } from '../app/runtime.ts';
import { systemUser } from '../app/system-user.ts';
import { warn } from '../app/warn.ts';
import { outsideRun } from '../base/context.ts';
import { messageOf } from '../base/errors.ts';
import { quote } from '../base/wording.ts';
import { ADMIN } from '../command/roles.ts';
import { captureProcess, captureUncaughtErrors } from '../run/index.ts';
import type { Caller } from './agent.ts';
import { loadSdk, loadStdio } from './sdk.ts';
import { createServer } from './server.ts';
import { commandsByTool } from './tools.ts';

/** Where `web:serve` is unless it is told otherwise. */
const DEFAULT_CONSOLE_URL = 'http://127.0.0.1:4100';

/** One client's connection: its messages, and the way back to it. */
export interface McpStreams {
  input: Readable;
  output: Writable;
  /** Ends the connection. */
  signal?: AbortSignal | undefined;
}

/** Serves one client with the rights of this process's user, until its input ends. Its runs are left as they are. */
export async function serveStreams(runtime: AppRuntime, { input, output, signal }: McpStreams): Promise<void> {
  const [sdk, stdio] = await Promise.all([loadSdk(), loadStdio()]);
  await runtime.runs();
  await outsideRun(() => runtime.startModules());
  for (const pattern of await unmatchedPatterns(runtime, runtime.config.mcp?.commands, 'mcp'))
    warn(`${quote(pattern)} in mcp.commands matches no command.`);
  // Two commands that would be one tool are refused now, and not with the first request.
  commandsByTool(await listExposed(runtime, () => {}, 'mcp'));

  const consoleUrl = (runtime.config.web?.url || DEFAULT_CONSOLE_URL).replace(/\/$/, '');
  const caller: Caller = { user: { ...systemUser(), roles: [ADMIN] }, isLocal: true, consoleUrl };
  const releases = [captureProcess(), captureUncaughtErrors((error) => warn(messageOf(error)))];
  let isClosing = false;

  // These listeners come before the SDK's, which aborts the calls that are under way.
  const ended = new Promise<void>((resolve) => {
    function end(): void {
      isClosing = true;
      resolve();
    }

    for (const event of ['end', 'close', 'error']) input.on(event, end);
    output.on('error', end);
    signal?.addEventListener('abort', end);
    if (signal?.aborted) end();
  });

  const connection = { callerOf: () => caller, isClosing: () => isClosing };
  const handle = outsideRun(() =>
    stdio.serveStdio(({ era }) => createServer(sdk, runtime, { ...connection, era }), {
      transport: new stdio.StdioServerTransport(input, output),
      onerror: ({ message }) => warn(`MCP: ${message}`),
    }),
  );

  await ended;
  await handle.close();
  runtime.onClose(async () => {
    for (const release of releases) release();
  });
}
