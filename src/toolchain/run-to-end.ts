import type { Core } from '../app/core.ts';
import { runProcess } from '../app/process/run-process.ts';
import { reserveStdoutEarly } from '../app/process/stdout.ts';
import { reportUnopened } from '../app/process/unopened.ts';
import { CuecardError } from '../errors.ts';

/** How long what a failed command left open, such as a connection, may keep the process alive. */
const FAILURE_GRACE = 200;

type Opener = (words: readonly string[]) => Promise<{ core: Core; argv: readonly string[] }>;

/** Opens an application and runs a command line, for an executable that does nothing else. */
export async function runToEnd(words: readonly string[], open: Opener): Promise<void> {
  reserveStdoutEarly(words);
  const opened = await openInFolder(words, open).catch((error: unknown) => void reportUnopened(error, words));
  if (opened) await runProcess(opened.core, opened.argv);
  if (process.exitCode) setTimeout(() => process.exit(), FAILURE_GRACE).unref();
}

/** A shell stays in a folder that has been deleted, such as an earlier release's. */
async function openInFolder(words: readonly string[], open: Opener): ReturnType<Opener> {
  try {
    process.cwd();
  } catch (cause) {
    throw new CuecardError('command_failed', 'The current folder no longer exists. Go to another with "cd".', {
      cause,
    });
  }

  return open(words);
}
