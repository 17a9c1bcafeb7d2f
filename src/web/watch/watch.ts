// `web:serve --watch`. Node cannot unload a module, so the server runs in a child process, which is replaced at each
// change. This process only keeps the port, passes requests on, and watches the files.

import { createServer } from 'node:http';
import { sourcesOf } from '../../app/code/sources.ts';
import type { AppRuntime } from '../../app/runtime.ts';
import { outsideRun } from '../../base/context.ts';
import type { CommandIO } from '../../command/io.ts';
import { exposureWarning, listen } from '../listen.ts';
import { listenForStop } from '../processes/stop-request.ts';
import { FailurePage } from './failure-page.ts';
import { forward } from './proxy.ts';
import { Reloader } from './reloader.ts';
import { Reporter } from './reporter.ts';

type Console = Pick<CommandIO, 'line' | 'warn' | 'error' | 'trap' | 'signal'>;

/** Serves an application, and reloads it at each change, until the process is told to stop. */
export async function watch(
  runtime: AppRuntime,
  io: Console,
  { host, port, basePath }: { host: string; port: number; basePath: string },
): Promise<void> {
  // The server behind it has the limit, which its requests should meet first.
  const server = createServer({ requestTimeout: 0 });
  const address = (await outsideRun(() => listen(server, host, port))) + basePath;
  const failurePage = new FailurePage(address, basePath);
  const reporter = new Reporter(io, address, basePath, failurePage.link);
  const reloader = outsideRun(
    () => new Reloader({ address, cwd: runtime.openedIn, sources: sourcesOf(runtime), reporter }),
  );
  const stop = listenForStop(io);
  io.signal.addEventListener('abort', () => reloader.hurry());

  server.on('request', async (request, response) => {
    // A server that has just died is replaced, and a request that changes nothing can be sent again.
    for (let tries = request.method === 'GET' ? 3 : 1; tries > 0; tries--) {
      const target = await reloader.current();
      if (!target) return failurePage.show(request, response, reloader.problems);
      if (failurePage.leadOn(request, response, reporter.signInLink)) return;
      if (await forward(request, response, target)) return;
    }
    response.writeHead(502).end();
  });

  try {
    for (const warning of exposureWarning(host)) io.warn(warning);
    await stop.requested;
  } finally {
    stop.untrap();
    await reloader.stop().finally(() => server.close().closeAllConnections());
  }
}
