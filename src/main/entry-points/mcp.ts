import { type McpStreams, serveStreams } from '../../mcp/streams.ts';
import { type Application, handleOf } from '../application.ts';

export type { McpConfig } from '../../app/config/mcp-config.ts';
export type { McpStreams };

/**
 * Serves an application's tools to one client, over streams of your own, until `input` ends.
 * The application stays open.
 *
 * @example
 * ```ts
 * import { Application } from 'cuecard';
 * import { serveMcp } from 'cuecard/mcp';
 *
 * const app = new Application({ mcp: { commands: ['db:*'] } });
 * await serveMcp(app, { input: process.stdin, output: process.stdout });
 * await app.close();
 * ```
 */
export async function serveMcp(application: Application, streams: McpStreams): Promise<void> {
  return serveStreams(await handleOf(application).runtime(), streams);
}
