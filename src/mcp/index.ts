import { type Application, insideOf } from '../main/application.ts';
import { type McpStreams, serveStreams } from './streams.ts';

export type { McpConfig } from '../app/config/mcp-config.ts';
export type { McpStreams };

/** Serves an application's tools to one client, over streams of your own, until `input` ends. The application stays open. */
export async function serveMcp(application: Application, streams: McpStreams): Promise<void> {
  return serveStreams(await insideOf(application).runtime(), streams);
}
