import { setImmediate } from 'node:timers/promises';
import type { AppRuntime } from '../../app/runtime.ts';
import type { ExecutionHandle } from '../../run/index.ts';
import { cancellation, type Outcome } from '../../run/model/outcome.ts';
import { dispatchOnProcess, type ProcessRequest } from '../process/run-process.ts';
import { ProcessWatch, STOPPING } from '../process/watch.ts';

/** How a line ended, and the signal that the process got meanwhile, if any. */
interface Ended {
  outcome: Outcome;
  signal?: NodeJS.Signals | undefined;
}

/** Runs one line of a shell. A signal stops its run, and leaves the shell to decide whether it goes on. */
export async function runLine(runtime: AppRuntime, request: ProcessRequest): Promise<Ended> {
  const watch = new ProcessWatch(runtime.config.catchErrors !== false);
  const folder = process.cwd();
  let signal: NodeJS.Signals | undefined;

  // With no listener at all, a signal that came while the command loads, or while it never yields, would end the shell.
  function note(received: NodeJS.Signals): void {
    if (!signal || signal === 'SIGINT') signal = received;
  }

  function onBegin(execution: ExecutionHandle): void {
    request.onBegin?.(execution);
    if (signal && !execution.isRollingBack) execution.stop(cancellation());
  }

  for (const name of STOPPING.keys()) process.on(name, note);
  try {
    const outcome = await dispatchOnProcess(runtime, watch, { ...request, onBegin }).finally(() => watch.stop());
    await settleSignals();

    if (!signal || outcome.exitCode !== 0) return { outcome, signal };
    return { outcome: { status: 'interrupted', exitCode: STOPPING.get(signal) ?? 1 }, signal };
  } finally {
    for (const name of STOPPING.keys()) process.off(name, note);
    // A resumed run enters the folder that it was started in.
    if (process.cwd() !== folder) process.chdir(folder);
  }
}

/** A signal that came during synchronous work is delivered in the next turn of the event loop. */
async function settleSignals(): Promise<void> {
  await setImmediate();
  await setImmediate();
}
