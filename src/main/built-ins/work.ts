import { noticeStaleCode, staleCodeWarning } from '../../app/code/stale-code.ts';
import type { AppRuntime } from '../../app/runtime.ts';
import { limitWork } from '../../app/workload.ts';
import { outsideRun } from '../../base/context.ts';
import { countOf } from '../../base/wording.ts';
import type { CommandIO } from '../../command/io.ts';
import { captureOwnProcess, captureUncaughtErrors } from '../../run/index.ts';
import type { Parent } from '../../web/processes/parent.ts';
import { listenForStop } from '../../web/processes/stop-request.ts';
import { supervise } from '../supervise.ts';

type Console = Pick<CommandIO, 'line' | 'warn' | 'error' | 'trap' | 'signal'>;

/** Runs what is queued or scheduled, until the process is told to stop. `parent` is set in a worker of `web:serve`. */
export async function work(
  runtime: AppRuntime,
  io: Console,
  concurrency: number | undefined,
  parent?: Parent,
): Promise<void> {
  const limit = await limitWork(runtime, { concurrency });
  const runs = await runtime.runs();
  await outsideRun(() => runtime.startModules());

  const { Monitor } = await import('../../web/monitoring/monitor.ts');
  const monitor = new Monitor(runtime, io);
  const stop = listenForStop(io, parent);
  captureOwnProcess();
  const release = captureUncaughtErrors((error) => monitor.error(error));
  const keepAlive = setInterval(() => {}, 3_600_000);
  // A server logs its start and its end once, for all its workers.
  const announce = (event: `server:${'started' | 'stopping' | 'stopped'}`): unknown =>
    parent ?? monitor.record({ event });

  runs.onStatus((row, before) => {
    monitor.recordStatus(row, before);
    if (!runtime.config.web?.log && !parent)
      io.line(`${new Date().toISOString()} ${row.id} ${row.command} ${row.status}`);
  });

  try {
    announce('server:started');
    if (parent) await (await import('../../web/workers/member.ts')).joinPool(parent, runtime, runs, monitor);
    else await noticeStaleCode(runtime, runs, (file) => monitor.warn(staleCodeWarning(file, 'worker')));
    await supervise(runtime, (message) => monitor.warn(message));

    if (parent) {
      void parent.send({ type: 'ready' });
      await Promise.race([stop.requested, parent.obey(runs)]);
      void parent.send({ type: 'stopping' });
    } else {
      io.line(
        `Working for ${runtime.home.name} on ${runs.store.location}, ${countOf(limit, 'run')} at a time`,
        'quiet',
      );
      await stop.requested;
    }
  } finally {
    stop.untrap();
    announce('server:stopping');
    await runs.shutDown(runtime.graceTime).finally(() => clearInterval(keepAlive));
    release();
    announce('server:stopped');
    parent?.leave();
  }
}
