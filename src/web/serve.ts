import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { inspect } from 'node:util';
import { getRequestListener } from '@hono/node-server';
import type { Core } from '../app/core.ts';
import type { CommandIO } from '../command/io.ts';
import { CuecardError, messageOf, systemCodeOf } from '../errors.ts';
import { withoutChannel } from '../output/channel.ts';
import { quote } from '../output/wording.ts';
import { unmatchedPatterns } from './exposure.ts';
import { Gate } from './gate.ts';
import { createRoutes } from './routes.ts';

type Console = Pick<CommandIO, 'line' | 'warn' | 'error' | 'trap' | 'signal' | 'user'>;

const SHORTEST_SOUND_TOKEN = 16;

/** Serves an application until the process is told to stop. */
export async function serve(core: Core, io: Console, { host, port }: { host: string; port: number }): Promise<void> {
  if (port < 0 || port > 65_535) throw new CuecardError('input_invalid', '--port must be from 0 to 65535.');

  const runs = await core.runs();
  await withoutChannel(() => core.startModules());
  const gate = await Gate.open(core, runs.store);
  const stop = new AbortController();
  const logError = (error: unknown): void => io.error(error instanceof CuecardError ? error.message : inspect(error));
  const routes = createRoutes({ core, runs, gate, stopping: stop.signal, logError }, [
    host,
    ...(core.config.web?.hosts ?? []),
  ]);
  const server = createServer(getRequestListener(routes.fetch, { overrideGlobalObjects: false }));

  // After the first signal the default applies again, so a second one does not wait.
  const untrap = io.trap(['SIGINT', 'SIGTERM', 'SIGHUP'], () => stop.abort());
  io.signal.addEventListener('abort', () => stop.abort());

  const address = await withoutChannel(() => listen(server, host, port));
  try {
    await withoutChannel(() => runs.supervise());
    for (const warning of await warningsFor(core, host)) io.warn(warning);

    const link = (await gate.needsLink())
      ? `\nSign in (works once): ${address}/sign-in?code=${await gate.issueLink({ ...io.user, type: 'link' })}`
      : '';
    io.line(`Serving ${core.home.name} at ${address}${link}`, 'quiet');
    if (!stop.signal.aborted) await once(stop.signal, 'abort');
  } finally {
    untrap();
    server.close();
    await runs.stopHolding();
    server.closeAllConnections();
  }
}

/** Resolves to the address under which a browser on this machine reaches the server. */
async function listen(server: Server, host: string, port: number): Promise<string> {
  try {
    await once(server.listen(port, host), 'listening');
  } catch (cause) {
    const advice: Record<string, string> = {
      EADDRINUSE: 'Another program has that port. Choose one with --port, or use --port=0 for any free one.',
      EACCES: 'This user may not use that port. Choose one above 1023 with --port.',
    };
    const reason = advice[systemCodeOf(cause) ?? ''] ?? `${messageOf(cause)}. Check --host.`;
    throw new CuecardError('listen_failed', `Cannot listen on ${host}:${port}. ${reason}`, { cause });
  }

  const name = { '0.0.0.0': '127.0.0.1', '::': '::1' }[host] ?? host;
  return `http://${name.includes(':') ? `[${name}]` : name}:${(server.address() as AddressInfo).port}`;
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
