import type { AppRuntime } from '../../app/runtime.ts';
import { limitWork } from '../../app/workload.ts';
import { outsideRun } from '../../base/context.ts';
import { defer } from '../../base/deferred.ts';
import { countOf } from '../../base/wording.ts';
import type { CommandIO } from '../../command/io.ts';
import { captureOwnProcess, captureUncaughtErrors } from '../../run/index.ts';
import { supervise } from '../supervise.ts';

type Console = Pick<CommandIO, 'line' | 'warn' | 'error' | 'trap' | 'signal'>;

/** Runs what is queued or scheduled, until the process is told to stop. */
export async function work(runtime: AppRuntime, io: Console, concurrency: number | undefined): Promise<void> {
  const limit = await limitWork(runtime, { concurrency });
  const runs = await runtime.runs();
  await outsideRun(() => runtime.startModules());

  const { Monitor } = await import('../../web/monitoring/monitor.ts');
  const monitor = new Monitor(runtime, io);
  const stopRequested = defer();

  // The trap is removed after the first signal, so a second one exits at once.
  const untrap = io.trap(['SIGINT', 'SIGTERM', 'SIGHUP'], () => stopRequested.resolve());
  io.signal.addEventListener('abort', () => stopRequested.resolve());
  captureOwnProcess();
  const release = captureUncaughtErrors((error) => monitor.error(error));
  const keepAlive = setInterval(() => {}, 3_600_000);

  runs.onStatus((row, before) => {
    monitor.recordStatus(row, before);
    if (!runtime.config.web?.log) io.line(`${new Date().toISOString()} ${row.id} ${row.command} ${row.status}`);
  });

  try {
    monitor.record({ event: 'server:started' });
    await supervise(runtime, (message) => monitor.warn(message));
    io.line(`Working for ${runtime.home.name} on ${runs.store.location}, ${countOf(limit, 'run')} at a time`, 'quiet');
    await stopRequested.promise;
  } finally {
    untrap();
    monitor.record({ event: 'server:stopping' });
    await runs.shutDown(runtime.graceTime).finally(() => clearInterval(keepAlive));
    release();
    monitor.record({ event: 'server:stopped' });
  }
}
