import { CuecardError, hasCode, systemCodeOf } from '../../errors.ts';
import type { Outcome } from '../../run/outcome.ts';
import type { Origin } from '../../run/record.ts';
import type { Core } from '../core.ts';
import { dispatch } from '../dispatch.ts';
import type { Flags } from '../global-options.ts';
import type { BrowserLink, Invocation, Surface } from '../invocation.ts';
import { systemUser } from '../system-user.ts';
import { stopForClosedPipe, watchForClosedPipe } from './closed-pipe.ts';
import { endEarlyReservation, reserveStdout, reserveStdoutOnUse } from './stdout.ts';
import { processTerminal } from './terminal.ts';
import { ProcessWatch } from './watch.ts';

export type ProcessRequest = Pick<Invocation, 'argv' | 'abbreviations' | 'ownsProcess' | 'onBegin'>;

/** How long code that was left behind at a prompt or a cancel may keep the process alive. */
const LEFTOVER_GRACE = 1000;

/** Runs a command line as this process's own work: on its streams, with its signals and its exit code. */
export async function runProcess(core: Core, argv: readonly string[]): Promise<number> {
  if (core.env.CUECARD_COMPLETE) return answerTab(core).then(() => 0);

  const watch = new ProcessWatch(core.config.catchErrors !== false);
  const stopWatchingPipe = watchForClosedPipe(watch);
  // From here on, a code is one that a command has set.
  process.exitCode = undefined;

  try {
    const outcome = await dispatchOnProcess(core, watch, { argv, abbreviations: true, ownsProcess: true });

    process.exitCode = outcome.exitCode;
    if (watch.wasToldToStop || leavesCodeBehind(outcome)) endSoon();
    return outcome.exitCode;
  } finally {
    await core.close();
    watch.stop();
    stopWatchingPipe();
  }
}

/** Runs a command line on this process's streams, and has `watch` look after its runs. */
export async function dispatchOnProcess(core: Core, watch: ProcessWatch, request: ProcessRequest): Promise<Outcome> {
  let freeStdout: (() => void) | undefined;
  let link: Promise<BrowserLink> | undefined;

  function openSurface({ ansi, json }: Flags): Surface {
    endEarlyReservation();
    if (json) freeStdout = reserveStdout();

    return processTerminal(ansi, () => {
      throw stopForClosedPipe(watch);
    });
  }

  return dispatch(core, {
    ...request,
    user: systemUser(),
    strays: 'copy',
    browser: (surface) =>
      (link ??= import('../../web/temporary/link.ts').then((module) => new module.TemporaryLink(core, surface))),
    openSurface,
    beforeResult: () => freeStdout?.(),
    onBegin(run) {
      watch.add(run);
      request.onBegin?.(run);
    },
    enterDirectory,
  }).finally(async () => {
    freeStdout?.();
    await (await link)?.close();
  });
}

/** Ends the process if something that a command left behind keeps it alive. */
export function endSoon(): void {
  setTimeout(() => process.exit(), LEFTOVER_GRACE).unref();
}

async function answerTab(core: Core): Promise<void> {
  const restore = reserveStdoutOnUse();
  const reply = await (await import('../completion/complete.ts')).answerTab(core);
  restore();
  await core.close();

  // The shell waits for the process, which a command's file may have given a connection or a timer.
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
