import type { CommandIO } from '../../command/io.ts';
import { withoutChannel } from '../../output/channel.ts';
import { countOf } from '../../output/wording.ts';
import { defer } from '../../run/engine/deferred.ts';
import { catchStrayErrors, catchStrays } from '../../run/engine/strays.ts';
import type { Core } from '../core.ts';
import { limitWork, supervise } from '../supervise.ts';

type Console = Pick<CommandIO, 'line' | 'warn' | 'error' | 'trap' | 'signal'>;

/** Runs what is queued or scheduled, until the process is told to stop. */
export async function work(core: Core, io: Console, concurrency: number | undefined): Promise<void> {
  const limit = await limitWork(core, { concurrency });
  const runs = await core.runs();
  await withoutChannel(() => core.startModules());

  const { Monitor } = await import('../../web/monitoring/monitor.ts');
  const monitor = new Monitor(core, io);
  const told = defer();

  // After the first signal the default applies again, so a second one does not wait.
  const untrap = io.trap(['SIGINT', 'SIGTERM', 'SIGHUP'], () => told.resolve());
  io.signal.addEventListener('abort', () => told.resolve());
  // What runs have left behind outlasts this command, and must not decide how the process ends.
  catchStrays();
  const release = catchStrayErrors();
  const keepAlive = setInterval(() => {}, 3_600_000);

  runs.onStatus((row, before) => {
    monitor.noteStatus(row, before);
    if (!core.config.web?.log) io.line(`${new Date().toISOString()} ${row.id} ${row.command} ${row.status}`);
  });

  try {
    monitor.note({ event: 'server:started' });
    await supervise(core, (message) => monitor.warn(message));
    io.line(`Working for ${core.home.name} on ${runs.store.location}, ${countOf(limit, 'run')} at a time`, 'quiet');
    await told.promise;
  } finally {
    untrap();
    monitor.note({ event: 'server:stopping' });
    await runs.stopHolding(core.graceTime).finally(() => clearInterval(keepAlive));
    release();
    monitor.note({ event: 'server:stopped' });
  }
}
