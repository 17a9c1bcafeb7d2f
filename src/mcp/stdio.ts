// `mcp:serve`. A command can reach stdout past any hook: by its descriptor, or through a program that inherits it. So
// the server runs in a second process, whose stdout is this one's stderr, and this one only passes the protocol on.
//
// Each direction has a pipe of its own. On Windows, a read that waits on a pipe holds up every write to it.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Socket } from 'node:net';
import type { Readable, Writable } from 'node:stream';
import type { AppRuntime } from '../app/runtime.ts';
import { outsideRun } from '../base/context.ts';
import { refuseInput } from '../base/errors.ts';
import { exitSoon } from '../cli/process/run-process.ts';
import type { CommandIO } from '../command/io.ts';
import { captureOwnProcess, currentInvocation } from '../run/index.ts';
import { serveStreams } from './streams.ts';

type Console = Pick<CommandIO, 'trap' | 'signal' | 'warn'>;

const MARK = 'CUECARD_MCP_DESCRIPTOR';
const REQUESTS = 3;
const REPLIES = 4;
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
    stdio: ['ignore', 2, 2, 'pipe', 'pipe'],
    env: { ...process.env, [MARK]: String(REQUESTS) },
  });
  const requests = child.stdio[REQUESTS] as Writable;
  const replies = child.stdio[REPLIES] as Readable;
  const hangUp = (): void => void requests.end();
  const untrap = io.trap([...SIGNALS], hangUp);

  // A Windows pipe cannot be half closed.
  requests.on('finish', () => requests.destroy());
  process.stdin.pipe(requests.on('error', () => {}));
  replies.on('error', () => {}).pipe(process.stdout, { end: false });
  const [code] = (await once(child, 'close')) as [number | null];
  untrap();
  process.stdin.destroy();

  return code ?? 1;
}

async function serve(runtime: AppRuntime, io: Console): Promise<number> {
  delete process.env[MARK];
  const input = outsideRun(() => new Socket({ fd: REQUESTS, readable: true, writable: false }));
  const output = outsideRun(() => new Socket({ fd: REPLIES, readable: false, writable: true }));
  const stop = new AbortController();
  const untrap = io.trap([...SIGNALS], () => stop.abort());
  captureOwnProcess();

  try {
    await serveStreams(runtime, { input, output, signal: stop.signal });
    await (await runtime.runs()).shutDown(runtime.graceTime);
  } finally {
    untrap();
    input.destroy();
    output.destroy();
    exitSoon();
  }

  return 0;
}
