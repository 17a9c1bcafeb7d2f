import { CLOSED_PIPE } from '../../base/errors.ts';
import { Terminal } from '../../terminal/terminal.ts';
import { stdoutOfProcess } from './direct-stdout.ts';

/** The front end for this process's standard streams. */
export function processTerminal(ansi?: boolean, onClosedPipe = (): void => process.exit(CLOSED_PIPE)): Terminal {
  return new Terminal({
    stdin: () => process.stdin,
    stdout: stdoutOfProcess,
    stderr: () => process.stderr,
    env: process.env,
    ansi,
    onClosedPipe,
  });
}
