import { createServer } from 'node:http';
import { noticeStaleCode, staleCodeWarning } from '../app/code/stale-code.ts';
import type { AppRuntime } from '../app/runtime.ts';
import { limitWork } from '../app/workload.ts';
import { outsideRun } from '../base/context.ts';
import { defer } from '../base/deferred.ts';
import type { CommandIO } from '../command/io.ts';
import { captureOwnProcess, captureUncaughtErrors, type Runs } from '../run/index.ts';
import { exposureWarning, listen, servingLines } from './listen.ts';
import { type OpenConsole, openConsole } from './mount/console.ts';
import type { Drainable, Parent } from './processes/parent.ts';
import { listenForStop } from './processes/stop-request.ts';
import { readServeOptions, type ServeOptions } from './serve-options.ts';
import type { WorkerPool } from './workers/pool.ts';

type Console = Pick<CommandIO, 'line' | 'warn' | 'error' | 'trap' | 'signal' | 'user'>;

/** Serves an application until the process is told to stop. `parent` is set in the server that a watcher has started. */
export async function serve(runtime: AppRuntime, io: Console, given: ServeOptions, parent?: Parent): Promise<void> {
  const options = readServeOptions(given);
  const { host, port, basePath, work, concurrency, workers } = options;
  if (options.watch && !parent) return (await import('./watch/watch.ts')).watch(runtime, io, options);

  const watched = parent && new (await import('./watch/watched-server.ts')).WatchedServer(parent, runtime);
  await limitWork(runtime, { work: work && !workers, concurrency });
  const opened = await openConsole(runtime, { basePath, hosts: [host], printer: io, watch: watched?.state });
  const { authenticator, runs } = opened.site;
  const server = createServer(watched?.admit(opened.listener) ?? opened.listener);

  const stale = defer<string>();
  void stale.promise.then((file) => opened.warn(staleCodeWarning(file, 'server')));
  if (watched) runs.waitForBrokenCommands();
  else await noticeStaleCode(runtime, runs, stale.resolve);

  const pool = workers ? await openPool(opened, stale.resolve) : undefined;
  const release = captureUncaughtErrors(opened.site.logError);
  const stop = listenForStop(io, parent);
  io.signal.addEventListener('abort', () => pool?.hurry());

  async function issueLink(address: string): Promise<string | undefined> {
    if (!(await authenticator.needsLink())) return undefined;

    return `${address}/sign-in?code=${await authenticator.issueLink({ ...io.user, type: 'link' })}`;
  }

  let supervising: Promise<void> | undefined;
  try {
    const address = await outsideRun(
      async () => watched?.listen(server) ?? (await listen(server, host, port)) + basePath,
    );
    captureOwnProcess();
    await runs.listenAt(address);

    // The workers start first: the server's first look at the store may find an expired run, whose cleanup needs one.
    const workersReady = pool?.start(workers ?? 0, { role: 'worker', address, isWatched: Boolean(watched) });
    supervising = opened.supervise();
    if (!(await Promise.race([Promise.all([supervising, workersReady]), stop.requested]))) return;

    if (watched) {
      await watched.reportReady(opened, () => issueLink(address));
      await Promise.race([stop.requested, watched.retired(drainable(runs, pool))]);
    } else {
      for (const warning of exposureWarning(host)) opened.warn(warning);
      io.line(servingLines(runtime.home.name, address, basePath, await issueLink(address)), 'quiet');
      await stop.requested;
    }
  } finally {
    stop.untrap();
    const workersStopped = pool?.stop();
    await supervising?.catch(() => {});
    await opened.close(workersStopped).finally(() => server.close().closeAllConnections());
    release();
    parent?.leave();
  }
}

async function openPool({ site, monitor }: OpenConsole, onStale: (file: string) => void): Promise<WorkerPool> {
  const { WorkerPool } = await import('./workers/pool.ts');

  return new WorkerPool({ runtime: site.runtime, runs: site.runs, monitor, onStale });
}

/** The runs of a server together with those of its workers. */
function drainable(runs: Runs, pool: WorkerPool | undefined): Drainable {
  return {
    releaseWaiting: () => Promise.all([runs.releaseWaiting(), pool?.retire()]),
    shutDown(grace) {
      if (grace === 0) pool?.hurry();

      return Promise.all([runs.shutDown(grace), pool?.ended()]);
    },
  };
}
