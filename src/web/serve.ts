import { createServer } from 'node:http';
import { inspect } from 'node:util';
import { getRequestListener } from '@hono/node-server';
import type { Core } from '../app/core.ts';
import type { CommandIO } from '../command/io.ts';
import { CuecardError } from '../errors.ts';
import { withoutChannel } from '../output/channel.ts';
import { quote } from '../output/wording.ts';
import { defer } from '../run/engine/deferred.ts';
import { catchStrays } from '../run/engine/strays.ts';
import { unmatchedPatterns } from './exposure.ts';
import { Gate } from './gate.ts';
import { listen } from './listen.ts';
import { createRoutes } from './routes.ts';

type Console = Pick<CommandIO, 'line' | 'warn' | 'error' | 'trap' | 'signal' | 'user'>;

const SHORTEST_SOUND_TOKEN = 16;

/** Serves an application until the process is told to stop. */
export async function serve(core: Core, io: Console, { host, port }: { host: string; port: number }): Promise<void> {
  if (port < 0 || port > 65_535) throw new CuecardError('input_invalid', '--port must be from 0 to 65535.');

  const runs = await core.runs();
  await withoutChannel(() => core.startModules());
  const gate = await Gate.open(core, runs.store);
  const told = defer();
  const stop = new AbortController();
  const logError = (error: unknown): void => io.error(error instanceof CuecardError ? error.message : inspect(error));
  const routes = createRoutes({ core, runs, gate, stopping: stop.signal, logError }, [
    host,
    ...(core.config.web?.hosts ?? []),
  ]);
  const server = createServer(getRequestListener(routes.fetch, { overrideGlobalObjects: false }));

  // After the first signal the default applies again, so a second one does not wait.
  const untrap = io.trap(['SIGINT', 'SIGTERM', 'SIGHUP'], () => told.resolve());
  io.signal.addEventListener('abort', () => told.resolve());

  const address = await withoutChannel(() => listen(server, host, port));
  // A timer that a run has left behind may print or exit when no run is held.
  catchStrays();

  try {
    await withoutChannel(() => runs.supervise());
    for (const warning of await warningsFor(core, host)) io.warn(warning);

    const link = (await gate.needsLink())
      ? `\nSign in (works once): ${address}/sign-in?code=${await gate.issueLink({ ...io.user, type: 'link' })}`
      : '';
    io.line(`Serving ${core.home.name} at ${address}${link}`, 'quiet');
    await told.promise;
  } finally {
    untrap();
    // It goes on serving meanwhile, so that those who watch a run see it to the end of its step.
    await runs.stopHolding(core.graceTime);
    stop.abort();
    server.close();
    server.closeAllConnections();
  }
}

async function warningsFor(core: Core, host: string): Promise<string[]> {
  const { faults } = await core.catalogue.directory();
  const token = core.env.CUECARD_TOKEN;

  return [
    ...faults.map(({ error }) => error.message),
    ...(await unmatchedPatterns(core)).map((pattern) => `${quote(pattern)} in web.commands matches no command.`),
    core.config.web?.commands?.length
      ? ''
      : "No command can be run from here yet. List some in the config: web: { commands: ['*'] }",
    token && token.length < SHORTEST_SOUND_TOKEN
      ? `CUECARD_TOKEN is easy to guess. Use ${SHORTEST_SOUND_TOKEN} random characters or more.`
      : '',
    /^(127\.|localhost$|::1$)/.test(host)
      ? ''
      : 'Other machines can reach this server without encryption. Put it behind HTTPS.',
  ].filter(Boolean);
}
