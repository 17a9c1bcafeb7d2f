import type { Flags } from '../../app/global-options.ts';
import type { AppRuntime } from '../../app/runtime.ts';
import { systemUser } from '../../app/system-user.ts';
import { warn } from '../../app/warn.ts';
import type { BrowserLink } from '../../app/wiring.ts';
import { finishCleanups, isCleaningUp } from '../../base/cleanups.ts';
import { CuecardError, hasCode, systemCodeOf } from '../../base/errors.ts';
import type { Outcome } from '../../run/model/outcome.ts';
import type { Origin } from '../../run/model/record.ts';
import { dispatch } from '../dispatch.ts';
import type { CliFrontEnd, CliRequest } from '../request.ts';
import { stopForClosedPipe, watchForClosedPipe } from './closed-pipe.ts';
import { endEarlyReservation, reserveStdout, reserveStdoutOnUse } from './stdout.ts';
import { processTerminal } from './terminal.ts';
import { ProcessWatch } from './watch.ts';

export type ProcessRequest = Pick<CliRequest, 'argv' | 'abbreviations' | 'ownsProcess' | 'onBegin'>;

/** How long code that was left behind at a prompt or a cancel may keep the process alive. */
const LEFTOVER_GRACE = 1000;

/** Runs a command line as this process's own work: on its streams, with its signals and its exit code. */
export async function runProcess(runtime: AppRuntime, argv: readonly string[]): Promise<number> {
  if (runtime.env.CUECARD_COMPLETE) return answerTab(runtime).then(() => 0);

  const watch = new ProcessWatch(runtime.config.catchErrors !== false);
  const stopWatchingPipe = watchForClosedPipe(watch);
  // Cleared, so that any exit code found later is one that the command set.
  process.exitCode = undefined;

  try {
    const outcome = await dispatchOnProcess(runtime, watch, { argv, abbreviations: true, ownsProcess: true });

    process.exitCode = outcome.exitCode;
    if (isCleaningUp()) {
      warn('Waiting for a cleanup to finish. Ctrl-C ends it.');
      await finishCleanups();
    }
    if (watch.wasSignalled || leavesCodeBehind(outcome)) exitSoon();
    return outcome.exitCode;
  } finally {
    await runtime.close();
    watch.stop();
    stopWatchingPipe();
  }
}

/** Runs a command line on this process's streams, and registers its executions with `watch`. */
export async function dispatchOnProcess(
  runtime: AppRuntime,
  watch: ProcessWatch,
  request: ProcessRequest,
): Promise<Outcome> {
  let freeStdout: (() => void) | undefined;
  let link: Promise<BrowserLink> | undefined;

  function openFrontEnd({ ansi, json }: Flags): CliFrontEnd {
    endEarlyReservation();
    if (json) freeStdout = reserveStdout();

    return processTerminal({
      ansi,
      hasAnswerOption: runtime.hasOption('answer'),
      onClosedPipe() {
        throw stopForClosedPipe(watch);
      },
    });
  }

  return dispatch(runtime, {
    ...request,
    user: systemUser(),
    processCapture: 'copy',
    browser: (frontEnd) => (link ??= runtime.wiring.openBrowserLink(runtime, frontEnd)),
    openFrontEnd,
    beforeResult: () => freeStdout?.(),
    onBegin(execution) {
      watch.add(execution);
      request.onBegin?.(execution);
    },
    enterDirectory,
  }).finally(async () => {
    freeStdout?.();
    // A link that could not be opened has been reported.
    await (await link?.catch(() => undefined))?.close();
  });
}

/** Ends the process if something that a command left behind keeps it alive. */
export function exitSoon(): void {
  setTimeout(() => process.exit(), LEFTOVER_GRACE).unref();
}

async function answerTab(runtime: AppRuntime): Promise<void> {
  const restore = reserveStdoutOnUse();
  const reply = await (await import('../completion/complete.ts')).answerTab(runtime);
  restore();
  await runtime.close();

  // Exit explicitly: the shell is waiting, and an imported command file may have left a connection or a timer open.
  processTerminal().writeRaw('stdout', reply);
  process.exit(0);
}

function leavesCodeBehind({ status, error }: Outcome): boolean {
  return hasCode(error, 'timed_out', 'exited') || (status !== 'completed' && status !== 'failed');
}

/** Relative paths in a resumed run mean what they meant when it started. */
function enterDirectory(directory: string, origin: Origin): void {
  try {
    process.chdir(directory);
  } catch (cause) {
    // A server's folder may be on another machine, or belong to an earlier deploy.
    if (origin !== 'terminal') return;

    const problem = `The run was started in ${directory}, which cannot be entered (${systemCodeOf(cause)}).`;
    const fix = 'Restore that folder, or add --here to go on in the current one.';
    throw new CuecardError('run_conflict', `${problem} ${fix}`, { cause });
  }
}
