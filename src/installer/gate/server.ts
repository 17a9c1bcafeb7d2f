// Serves an installer's pages. It is loaded only while there is something to install.
import { warn } from '../../app/warn.ts';
import { httpStatusOf } from '../../base/errors.ts';
import { resolveInput } from '../../command/resolve.ts';
import { internalsOf } from '../../run/index.ts';
import { openConsole, type WebHandler } from '../../web/mount/console.ts';
import { listenerFor } from '../../web/mount/node.ts';
import type { ErrorResponse } from '../../web/responses.ts';
import { Credentials } from './credentials.ts';
import { type GateContext, InstallerGuest } from './guest.ts';

interface InstallerServer extends WebHandler {
  /** Whether a `Cookie` header comes from a browser that has opened the installer's link. */
  knows(cookies: string): Promise<boolean>;
}

export async function openInstallerServer(gate: GateContext): Promise<InstallerServer> {
  const { runtime, command, installation, basePath, url } = gate;
  const publicPath = `${url?.pathname.replace(/\/$/, '') ?? ''}${basePath}`;

  // Load the pages now, so that a mistake in one shows at start-up and not at the first visit.
  await internalsOf(command.source).loadSteps?.(runtime);
  const input = await resolveInput(command, new Map(), { env: runtime.env });

  const credentials = new Credentials((await runtime.runs()).store.sessions, installation.lockFile, (code) =>
    warn(
      `${runtime.home.name} is not installed yet. Install it with this link (it works once):\n${url?.origin ?? ''}${publicPath}/sign-in?code=${code}`,
    ),
  );
  const visit = new InstallerGuest({ ...gate, input, credentials, publicPath });
  const opened = await openConsole(runtime, {
    basePath,
    hosts: url && [url.host],
    guest: visit,
    printer: { warn, error: warn },
  });
  if (installation.finishedAt === undefined) await credentials.offerLink();

  async function fetch(request: Request, env?: unknown): Promise<Response> {
    if (`${new URL(request.url).pathname}/`.startsWith(`${basePath}/`)) return opened.fetch(request, env);

    // Never cache these responses: after the installation, the same URLs belong to the host.
    const headers = { 'cache-control': 'no-store' };
    if (request.method === 'GET' || request.method === 'HEAD')
      return new Response(null, { status: 302, headers: { ...headers, location: `${publicPath}/` } });

    const error = { code: 'not_installed', message: 'This application is not installed yet.' } as const;
    return Response.json({ error } satisfies ErrorResponse, { status: httpStatusOf(error.code), headers });
  }

  return {
    fetch,
    listener: listenerFor(fetch),
    close: opened.close,
    knows: (cookies) => credentials.acceptsCookie(cookies),
  };
}
