import type { IncomingMessage, ServerResponse } from 'node:http';
import { warn } from '../../app/warn.ts';
import type { ApplicationHandle } from '../../app/wiring.ts';
import { limitWork } from '../../app/workload.ts';
import { CuecardError } from '../../base/errors.ts';
import { keyProblem } from '../../output/keys.ts';
import { openConsole } from './console.ts';
import { readBasePath } from './place.ts';

/** Where a mounted console is served, and whether it runs commands. */
export interface WebHandlerOptions {
  /** Where the console is mounted, such as `/tools`. Requests may come with or without it. */
  basePath?: string | undefined;
  /** False runs no commands in this process, and leaves them to `runs:work`. */
  work?: boolean | undefined;
}

/** An application's browser app and HTTP API, for a server of your own. Its functions need no `this`. */
export interface WebHandler {
  /** For Hono and other hosts of standard requests. Pass on `env` where it has Node's request as `incoming`. */
  fetch(request: Request, env?: unknown): Promise<Response>;
  /** For `node:http`, Express and Fastify. */
  listener(request: IncomingMessage, response: ServerResponse): void;
  /** Takes no more runs, gives working steps `runs.graceTime`, ends open streams, and closes the application. */
  close(): Promise<void>;
}

const NO_WAY_IN = 'Nobody can sign in yet. Add an account with web:users:add, or set web.authenticate or web.oidc.';

export async function openWebHandler(application: ApplicationHandle, options: WebHandlerOptions): Promise<WebHandler> {
  const problem = keyProblem(options, { basePath: ['string'], work: ['boolean'] });
  if (problem) throw new CuecardError('config_invalid', `In the options of createWebHandler(), ${problem}`);

  const basePath = readBasePath(options.basePath ?? '', 'config_invalid');
  const runtime = await application.runtime();
  await limitWork(runtime, options);
  const opened = await openConsole(runtime, { basePath, printer: { warn, error: warn } });

  await opened.supervise();
  if (await opened.site.authenticator.needsLink()) opened.warn(NO_WAY_IN);

  let closing: Promise<void> | undefined;
  return {
    fetch: opened.fetch,
    listener: opened.listener,
    close: () => (closing ??= opened.close().finally(() => application.close())),
  };
}
