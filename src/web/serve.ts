import { createServer } from 'node:http';
import type { AppRuntime } from '../app/runtime.ts';
import { limitWork, type Workload } from '../app/workload.ts';
import { outsideRun } from '../base/context.ts';
import { defer } from '../base/deferred.ts';
import { CuecardError } from '../base/errors.ts';
import type { CommandIO } from '../command/io.ts';
import { captureOwnProcess, captureUncaughtErrors } from '../run/index.ts';
import { listen } from './listen.ts';
import { openConsole } from './mount/console.ts';
import { readBasePath } from './mount/mount-point.ts';

type Console = Pick<CommandIO, 'line' | 'warn' | 'error' | 'trap' | 'signal' | 'user'>;

interface Options extends Workload {
  host: string;
  port: number;
  'base-path': string | undefined;
}

/** Serves an application until the process is told to stop. */
export async function serve(
  runtime: AppRuntime,
  io: Console,
  { host, port, 'base-path': given = '', work, concurrency }: Options,
): Promise<void> {
  if (port < 0 || port > 65_535) throw new CuecardError('input_invalid', '--port must be from 0 to 65535.');

  const basePath = readBasePath(given, 'input_invalid');
  await limitWork(runtime, { work, concurrency });
  const opened = await openConsole(runtime, { basePath, hosts: [host], printer: io });
  const { authenticator } = opened.site;
  const server = createServer(opened.listener);
  const stopRequested = defer();
  const release = captureUncaughtErrors(opened.site.logError);

  // After the first signal the default applies again, so a second one does not wait.
  const untrap = io.trap(['SIGINT', 'SIGTERM', 'SIGHUP'], () => stopRequested.resolve());
  io.signal.addEventListener('abort', () => stopRequested.resolve());

  try {
    const address = (await outsideRun(() => listen(server, host, port))) + basePath;
    captureOwnProcess();

    await opened.site.runs.listenAt(address);
    await opened.supervise();
    if (!/^(127\.|localhost$|::1$)/.test(host))
      opened.warn('Other machines can reach this server without encryption. Put it behind HTTPS.');

    const link = (await authenticator.needsLink())
      ? `\nSign in (works once): ${address}/sign-in?code=${await authenticator.issueLink({ ...io.user, type: 'link' })}`
      : '';
    io.line(`Serving ${runtime.home.name} at ${address}${basePath && '/'}${link}`, 'quiet');
    await stopRequested.promise;
  } finally {
    untrap();
    await opened.close().finally(() => server.close().closeAllConnections());
    release();
  }
}
