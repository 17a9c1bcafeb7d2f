// `mcp:serve`. A command can reach stdout past any hook: by its descriptor, or through a program that inherits it. So
// the server runs in a second process, whose stdout is this one's stderr, and this one only passes the protocol on.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { AppRuntime } from '../app/runtime.ts';
import { outsideRun } from '../base/context.ts';
import { refuseInput } from '../base/errors.ts';
import { exitSoon } from '../cli/process/run-process.ts';
import type { CommandIO } from '../command/io.ts';
import { captureOwnProcess, currentInvocation } from '../run/index.ts';
import { serveStreams } from './streams.ts';

type Console = Pick<CommandIO, 'trap' | 'signal' | 'warn'>;

const MARK = 'CUECARD_MCP_DESCRIPTOR';
const DESCRIPTOR = 3;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Resolves to the exit code. */
export async function serveOnStdio(runtime: AppRuntime, io: Console): Promise<number> {
  if (process.env[MARK]) return serve(runtime, io);
  if (currentInvocation().context.client.processCapture !== 'copy' || !process.argv.includes('mcp:serve'))
    refuseInput('mcp:serve needs a process of its own, and its name in full. In code, use serveMcp().');

  if (!runtime.config.mcp?.commands?.length)
    io.warn("There are no tools yet. List some in the config: mcp: { commands: ['db:*'] }");
  return outsideRun(() => relay(io));
}

async function relay(io: Console): Promise<number> {
  const child = spawn(process.execPath, [...process.execArgv, ...process.argv.slice(1)], {
    stdio: ['ignore', 2, 2, 'pipe'],
    env: { ...process.env, [MARK]: String(DESCRIPTOR) },
  });
  const channel = child.stdio[DESCRIPTOR] as Duplex;
  const hangUp = (): void => void channel.end();
  const untrap = io.trap([...SIGNALS], hangUp);

  process.stdin.pipe(channel.on('error', () => {}));
  channel.pipe(process.stdout, { end: false });
  const [code] = (await once(child, 'close')) as [number | null];
  untrap();
  process.stdin.destroy();

  return code ?? 1;
}

async function serve(runtime: AppRuntime, io: Console): Promise<number> {
  delete process.env[MARK];
  const channel = outsideRun(() => new Socket({ fd: DESCRIPTOR }));
  const stop = new AbortController();
  const untrap = io.trap([...SIGNALS], () => stop.abort());
  captureOwnProcess();

  try {
    await serveStreams(runtime, { input: channel, output: channel, signal: stop.signal });
    await (await runtime.runs()).shutDown(runtime.graceTime);
  } finally {
    untrap();
    channel.destroy();
    exitSoon();
  }

  return 0;
}
