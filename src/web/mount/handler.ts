import { warn } from '../../app/warn.ts';
import type { ApplicationHandle } from '../../app/wiring.ts';
import { limitWork } from '../../app/workload.ts';
import { CuecardError } from '../../base/errors.ts';
import { keyProblem } from '../../base/keys.ts';
import { openConsole, type WebHandler } from './console.ts';
import { readBasePath } from './mount-point.ts';

/** Where a mounted console is served, and whether it runs commands. */
export interface WebHandlerOptions {
  /** Where the console is mounted, such as `/tools`. Requests may come with or without it. */
  basePath?: string | undefined;
  /** False runs no commands in this process, and leaves them to `runs:work`. */
  work?: boolean | undefined;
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
