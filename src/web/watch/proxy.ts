// The watcher keeps every client's connection, so a reload closes none, and refuses no request.

import { type IncomingMessage, request as requestOf, type ServerResponse } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';

/** Holds the watcher's secret, and then the client's address. */
export const PEER_HEADER = 'x-cuecard-peer';

/** These are about one connection, and not about the message. */
const OF_REQUEST = ['connection', 'keep-alive', 'upgrade', 'expect', PEER_HEADER];
const OF_RESPONSE = ['connection', 'keep-alive', 'transfer-encoding'];
/** A connection breaks a few milliseconds before the death of its process is known. */
const DEATH_LAG = 150;

/** A server in a child process. */
export interface Target {
  port: number;
  secret: string;
  /** Gets each request that may change something, as a promise of its response. */
  onChange(answered: Promise<unknown>): void;
}

/** Passes a request on, and its response back. False if none came, so that the client is still to be answered. */
export function forward(request: IncomingMessage, response: ServerResponse, target: Target): Promise<boolean> {
  if (response.destroyed) return Promise.resolve(true);

  const { method, url: path, rawHeaders, socket } = request;
  const own = ['connection', 'keep-alive', PEER_HEADER, `${target.secret} ${socket.remoteAddress ?? ''}`];
  const headers = [...without(OF_REQUEST, rawHeaders), ...own];
  const outgoing = requestOf({ host: '127.0.0.1', port: target.port, method, path, headers, agent: false });

  const answered = new Promise<boolean>((resolve) => {
    outgoing.on('error', () => resolve(sleep(DEATH_LAG, false)));
    outgoing.on('response', (incoming) => {
      response.writeHead(incoming.statusCode ?? 502, without(OF_RESPONSE, incoming.rawHeaders)).flushHeaders();
      // A response that breaks off must not look complete.
      incoming.on('error', () => response.destroy()).pipe(response);
      resolve(true);
    });
  });

  response.on('close', () => {
    request.unpipe(outgoing).resume();
    outgoing.destroy();
  });
  request.pipe(outgoing);
  if (method !== 'GET') target.onChange(answered);

  return answered;
}

/** `headers` has names and values in turn. */
function without(names: readonly string[], headers: readonly string[]): string[] {
  return headers.filter((_, index) => !names.includes(headers[index - (index % 2)]?.toLowerCase() ?? ''));
}
