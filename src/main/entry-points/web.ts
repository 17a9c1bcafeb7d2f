import type { WebHandler } from '../../web/mount/console.ts';
import { openWebHandler, type WebHandlerOptions } from '../../web/mount/handler.ts';
import { type Application, handleOf } from '../application.ts';

export type { LogEntry } from '../../app/config/log-entry.ts';
export type { WebConfig } from '../../app/config/web-config.ts';
export { english } from '../../web/languages/english.ts';
export type { Translation } from '../../web/languages/phrases.ts';
export type { WebHandler, WebHandlerOptions };

/**
 * Opens an application's browser app and HTTP API, for a server of your own. From then on this process works on its
 * runs, as `web:serve` does.
 *
 * @example
 * ```ts
 * import { createServer } from 'node:http';
 * import { Application } from 'cuecard';
 * import { createWebHandler } from 'cuecard/web';
 *
 * const app = new Application({ name: 'acme', web: { commands: ['*'] } });
 * const web = await createWebHandler(app, { basePath: '/tools' });
 * const server = createServer(web.listener).listen(4100, '127.0.0.1');
 *
 * process.once('SIGTERM', () => web.close().then(() => server.close()));
 * ```
 */
export async function createWebHandler(application: Application, options: WebHandlerOptions = {}): Promise<WebHandler> {
  return openWebHandler(handleOf(application), options);
}
