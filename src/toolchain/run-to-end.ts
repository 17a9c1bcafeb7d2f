import type { AppRuntime } from '../app/runtime.ts';
import { CuecardError } from '../base/errors.ts';
import { runProcess } from '../cli/process/run-process.ts';
import { reportStartupError } from '../cli/process/startup-error.ts';
import { reserveStdoutEarly } from '../cli/process/stdout.ts';

/** How long what a failed command left open, such as a connection, may keep the process alive. */
const FAILURE_GRACE = 200;

type Opener = (words: readonly string[]) => Promise<{ runtime: AppRuntime; argv: readonly string[] }>;

/** Opens an application and runs a command line, for an executable that does nothing else. */
export async function runToEnd(words: readonly string[], open: Opener): Promise<void> {
  reserveStdoutEarly(words);
  const opened = await openInFolder(words, open).catch((error: unknown) => void reportStartupError(error, words));
  if (opened) await runProcess(opened.runtime, opened.argv);
  if (process.exitCode) setTimeout(() => process.exit(), FAILURE_GRACE).unref();
}

/** Checks the working directory first: a shell can stay in a deleted folder, such as an earlier release's. */
async function openInFolder(words: readonly string[], open: Opener): ReturnType<Opener> {
  try {
    process.cwd();
  } catch (cause) {
    const problem = 'The current folder no longer exists. Go to another with "cd".';
    throw new CuecardError('command_failed', problem, { cause });
  }

  return open(words);
}
