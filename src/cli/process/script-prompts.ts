// Chooses the streams for the `prompt:*` commands. A shell script may have redirected all three standard ones.

import fs from 'node:fs';
import tty from 'node:tty';
import type { Flags } from '../../app/global-options.ts';
import type { AppRuntime } from '../../app/runtime.ts';
import { attempt, refuseInput } from '../../base/errors.ts';
import { didYouMean, quote } from '../../base/wording.ts';
import type { CommandSource } from '../../command/definition.ts';
import type { Question } from '../../prompt/question.ts';
import type { Outcome } from '../../run/model/outcome.ts';
import { oneLineOfStdin } from '../../terminal/input/one-line.ts';
import { Terminal, type TerminalOptions } from '../../terminal/terminal.ts';
import { dispatch } from '../dispatch.ts';
import type { CliFrontEnd, CliRequest } from '../request.ts';

const STDIN = 0;
const STDERR = 2;
/** Without the prefix, Node would take these for files in the current folder. */
const WINDOWS_CONSOLE = { r: '\\\\.\\CONIN$', w: '\\\\.\\CONOUT$' };
const LARGEST_LIST = 5_000_000;

// Module state, because a process has only one stdin.
let isStdinTheList = false;
let ownsStdin = false;

/** Runs a `prompt:*` command with a front end that asks on the terminal even if the standard streams are redirected. */
export async function askForScript(
  runtime: AppRuntime,
  source: CommandSource,
  request: CliRequest,
): Promise<Outcome | undefined> {
  if (!request.ownsProcess) return undefined;

  function openFrontEnd(flags: Flags): CliFrontEnd {
    const frontEnd = request.openFrontEnd(flags);

    return {
      columns: frontEnd.columns,
      emit: (event, stream) => frontEnd.emit(event, stream),
      writeRaw: (stream, text) => frontEnd.writeRaw(stream, text),
      ask: (question) => ask(question, { ansi: flags.ansi, hasAnswerOption: runtime.hasOption('answer') }),
    };
  }

  ownsStdin = true;
  return dispatch(runtime, { ...request, source, isBuiltIn: true, ownsProcess: false, openFrontEnd });
}

/** The options to choose from: those that were given, else the lines of stdin. */
export async function choicesFor(given: string[], defaults: string[]): Promise<string[]> {
  const options = [...new Set(given.length > 0 || !ownsStdin || tty.isatty(STDIN) ? given : await linesOfStdin())];
  if (options.length === 0)
    refuseInput('There is nothing to choose from. Give options after the label, or pipe them in.');

  const stray = defaults.find((value) => !options.includes(value));
  if (stray === undefined) return options;

  refuseInput(`--default: ${quote(stray)} is not among the options.${didYouMean(stray, options)}`);
}

async function linesOfStdin(): Promise<string[]> {
  let text = '';
  isStdinTheList = true;

  for await (const chunk of process.stdin.setEncoding('utf8')) {
    text += chunk;
    if (text.length > LARGEST_LIST) refuseInput('The options are longer than the limit of 5,000,000 characters.');
  }

  return text
    .replace(/^\ufeff/, '')
    .split(/\r?\n/)
    .filter((line) => line.trim() !== '');
}

async function ask(question: Question, options: Pick<TerminalOptions, 'ansi' | 'hasAnswerOption'>): Promise<void> {
  const keys = isStdinTheList ? openScreen('r') : undefined;
  const keyboard = keys === undefined ? undefined : new tty.ReadStream(keys);
  const stdin = keyboard ?? (isStdinTheList || tty.isatty(STDIN) ? process.stdin : oneLineOfStdin());
  const screen = stdin.isTTY && !tty.isatty(STDERR) ? openScreen('w') : undefined;
  const stderr = screen === undefined ? process.stderr : new tty.WriteStream(screen);
  const streams = { stdin: () => stdin, stdout: () => process.stdout, stderr: () => stderr };

  // Unlike stdin, a stream of one's own goes on reading when it is paused, which would keep the process alive.
  await new Terminal({ ...streams, ...options, env: process.env }).ask(question).finally(() => keyboard?.destroy());
}

/** The process's own terminal. Undefined where it has none, as under cron. */
function openScreen(mode: 'r' | 'w'): number | undefined {
  if (process.platform !== 'win32') return attempt(() => fs.openSync('/dev/tty', mode));

  // Raw mode is written to the keyboard's handle, and the size is read from the screen's, so each needs both rights.
  return attempt(() => fs.openSync(WINDOWS_CONSOLE[mode], 'r+'));
}
