import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import type { Socket } from 'node:net';
import { constants } from 'node:os';
import type { Readable } from 'node:stream';
import { DURATION_ADVICE, formatDuration, LONGEST_TIMER, millisecondsOf } from '../../../base/duration.ts';
import { CuecardError, messageOf, systemCodeOf } from '../../../base/errors.ts';
import { type ProcessCommand, processCommand } from '../../../base/process-command.ts';
import { endGroup, endWithThisProcess } from '../../../base/process-groups.ts';
import { identify, type ProcessIdentity } from '../../../base/process-identity.ts';
import { quote } from '../../../base/wording.ts';
import type { ExecOptions, ExecResult } from '../../../command/session.ts';
import type { StreamName } from '../../../output/events.ts';
import { finishReading } from './child-output.ts';

interface Child extends ExecOptions {
  title: string;
  program: string;
  args: string[];
  signal: AbortSignal | undefined;
  show(stream: StreamName, text: string): void;
  onSpawn(group: ProcessIdentity): void;
}

/** The most characters kept of each stream. */
const LONGEST_CAPTURE = 4 * 1024 * 1024;

/**
 * Runs a program in a process group of its own, which ends as a whole on a timeout or an abort. What the program leaves
 * running when it exits is left alone.
 */
export async function runChild(child: Child): Promise<ExecResult> {
  const timeout = millisecondsOf(child.timeout);
  if (child.timeout !== undefined && !timeout) {
    throw new CuecardError('definition_invalid', `${quote(child.timeout)} is not a timeout. ${DURATION_ADVICE}`);
  }

  const { program, args, options } = await commandOf(child);
  child.signal?.throwIfAborted();

  const spawned = spawn(program, args, {
    ...options,
    detached: process.platform !== 'win32',
    shell: child.shell && process.platform === 'win32',
    windowsHide: true,
  });
  const exited = once(spawned, 'exit') as Promise<[number | null, NodeJS.Signals | null]>;
  const { pid } = spawned;
  if (pid === undefined) return exited.then(noProcess, (error: unknown) => refuseStart(child, error));

  const closed = new Promise((resolve) => spawned.once('close', resolve));
  const forget = endWithThisProcess(pid);
  // Windows has no process groups, and may give an id to another process as soon as Node has seen the exit.
  const hasId = (): boolean => process.platform !== 'win32' || (spawned.exitCode ?? spawned.signalCode) === null;
  spawned.once('exit', () => hasId() || forget());
  const stdout = capture(spawned.stdout, (text) => child.show('stdout', text));
  const stderr = capture(spawned.stderr, (text) => child.show('stderr', text));
  child.onSpawn(identify(pid));
  // A program need not read its input.
  spawned.stdin.on('error', () => {}).end(child.input);

  let ending: Promise<unknown> | undefined;
  const end = (reason: unknown): void => {
    ending ??= Promise.resolve(hasId() && endGroup(pid)).then(() => {
      // A process that left the group may still hold the pipes.
      spawned.stdout.destroy();
      spawned.stderr.destroy();
      return reason;
    });
  };
  const abort = (): void => end(child.signal?.reason);
  const timeOut = (): void =>
    end(new CuecardError('timed_out', `${child.title} did not finish within ${formatDuration(timeout ?? 0)}.`));
  const timer = timeout ? setTimeout(timeOut, Math.min(timeout, LONGEST_TIMER)) : undefined;
  child.signal?.addEventListener('abort', abort);

  try {
    const [code, signal] = await exited;
    clearTimeout(timer);
    const isWhole = !ending && (await finishReading([spawned.stdout, spawned.stderr] as Socket[], closed));
    if (ending) throw await ending;

    const [out, err] = [stdout(), stderr()];
    const exitCode = code ?? 128 + (signal ? constants.signals[signal] : 0);
    return { exitCode, stdout: out.text, stderr: err.text, truncated: !isWhole || out.truncated || err.truncated };
  } finally {
    clearTimeout(timer);
    child.signal?.removeEventListener('abort', abort);
    forget();
  }
}

async function commandOf(child: Child): Promise<ProcessCommand> {
  const [program, args] = child.shell ? shellCommand(child) : [child.program, child.args];
  const command = await processCommand(program, args, child).catch((error: unknown) => refuseStart(child, error));

  // A shell finds its programs itself.
  return child.shell ? { program, args, options: { cwd: child.cwd, env: command.options.env } } : command;
}

/** The arguments reach the script as its positional parameters, so the shell never reads them as code. */
function shellCommand({ program, args }: Child): [string, string[]] {
  if (process.platform !== 'win32') return ['/bin/sh', ['-c', program, 'sh', ...args]];
  if (args.length === 0) return [program, []];

  throw new CuecardError('exec_failed', 'The Windows shell cannot take arguments safely. Pass them in env instead.');
}

/** Shows a stream as it comes, and returns a function that gives what was captured of it. */
function capture(stream: Readable, show: (text: string) => void): () => { text: string; truncated: boolean } {
  let text = '';
  let length = 0;

  stream.setEncoding('utf8').on('data', (chunk: string) => {
    length += chunk.length;
    text += chunk;
    if (text.length > 2 * LONGEST_CAPTURE) text = text.slice(-LONGEST_CAPTURE);

    show(chunk);
  });

  return () => ({ text: text.slice(-LONGEST_CAPTURE), truncated: length > LONGEST_CAPTURE });
}

function noProcess(): never {
  throw new CuecardError('exec_failed', 'The program could not be started.');
}

function refuseStart({ title, program, cwd }: Child, error: unknown): never {
  let reason = messageOf(error);

  if (cwd !== undefined && !fs.existsSync(cwd)) reason = `the folder ${quote(cwd)} does not exist.`;
  else if (systemCodeOf(error) === 'EACCES') reason = 'it is not executable.';
  else if (systemCodeOf(error) === 'ENOENT') {
    reason = /\s/.test(program)
      ? 'it was not found. Give its arguments as a list.'
      : 'it is not installed, or not on the PATH.';
  }

  throw new CuecardError('exec_failed', `${title} could not be started: ${reason}`, { cause: error });
}
