import { CLOSED_PIPE } from '../../base/errors.ts';
import { Terminal, type TerminalOptions } from '../../terminal/terminal.ts';
import { stdoutOfProcess } from './direct-stdout.ts';

/** The front end for this process's standard streams. */
export function processTerminal(
  options: Pick<TerminalOptions, 'ansi' | 'hasAnswerOption' | 'onClosedPipe'> = {},
): Terminal {
  return new Terminal({
    stdin: () => process.stdin,
    stdout: stdoutOfProcess,
    stderr: () => process.stderr,
    env: process.env,
    onClosedPipe: () => process.exit(CLOSED_PIPE),
    ...options,
  });
}
