// A child process repeats its parent's command line.

import { refuseInput } from '../../base/errors.ts';
import { currentInvocation } from '../../run/index.ts';

/** Refuses a flag that needs child processes, where repeating the command line would not lead to `web:serve`. */
export function assertRepeatable(flag: '--workers' | '--watch'): void {
  const { context, command } = currentInvocation();
  const [script, ...words] = process.argv.slice(1);
  const isOwnProcess = context.client.processCapture === 'copy' && context.execution.command === command;
  // A program may give `run()` its words itself, and then gives the child the same.
  const leadsHere = words.length === 0 || words.some((word) => word.split('=')[0] === flag);

  if (!isOwnProcess || !script || !leadsHere)
    refuseInput(`${flag} starts this program again, so it works only on the program's own command line.`);
}

/** Node's arguments for a child. With `--inspect`, each child has a debugger on a free port, and does not wait for it. */
export function ownArguments(): string[] {
  const options = process.execArgv.map((option) => option.replace(/^--inspect-(brk|wait)\b/, '--inspect'));
  const isInspected = [...options, process.env.NODE_OPTIONS ?? ''].some((option) => option.includes('--inspect'));

  return [...options, ...(isInspected ? ['--inspect-port=0'] : []), ...process.argv.slice(1)];
}
