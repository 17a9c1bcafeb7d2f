import { openWebHandler, type WebHandler, type WebHandlerOptions } from '../../web/mount/handler.ts';
import { type Application, handleOf } from '../application.ts';

export type { LogEntry } from '../../app/config/log-entry.ts';
export type { WebConfig } from '../../app/config/web-config.ts';
export { english } from '../../web/languages/english.ts';
export type { Translation } from '../../web/languages/phrases.ts';
export type { WebHandler, WebHandlerOptions };

/** Opens an application for the web. From then on this process looks after its runs, as `web:serve` does. */
export async function createWebHandler(application: Application, options: WebHandlerOptions = {}): Promise<WebHandler> {
  return openWebHandler(handleOf(application), options);
}
