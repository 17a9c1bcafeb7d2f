// Node's own requests, as frameworks hand them on.
import type { IncomingMessage, RequestListener } from 'node:http';
import { getRequestListener } from '@hono/node-server';

/** Express and similar frameworks add these. */
export type Incoming = IncomingMessage & { originalUrl?: string; body?: unknown; rawBody?: unknown };

/** What a host's middleware has done to a body: parsed it, so that it had to be serialised again, or consumed it. */
type BodyChange = 'rewritten' | 'lost';

const bodyChanges = new WeakMap<IncomingMessage, BodyChange>();
const forwardedPeers = new WeakMap<IncomingMessage, string>();

export function listenerFor(fetch: (request: Request, env?: unknown) => Promise<Response>): RequestListener {
  const listener = getRequestListener(fetch, { overrideGlobalObjects: false });

  return (request, response) => {
    restoreBody(request);
    void listener(request, response);
  };
}

export function incomingOf(env: unknown): Incoming | undefined {
  const { incoming } = Object(env) as { incoming?: Incoming };

  return incoming?.socket ? incoming : undefined;
}

/** The address at the other end of the connection. With `--watch`, that connection ends in the watcher's process. */
export function peerOf(incoming: Incoming): string | undefined {
  return forwardedPeers.get(incoming) ?? incoming.socket.remoteAddress;
}

export function notePeer(incoming: Incoming, address: string): void {
  forwardedPeers.set(incoming, address);
}

export function bodyChangeOf(incoming: Incoming | undefined): BodyChange | undefined {
  return incoming && bodyChanges.get(incoming);
}

/** Puts a body that the host has already read into `rawBody`, where Hono's Node adapter looks for it. */
function restoreBody(incoming: Incoming): void {
  if (!incoming.readableDidRead || Buffer.isBuffer(incoming.rawBody)) return;

  const { body, headers } = incoming;
  const isJson = body !== undefined && /^application\/(\S+\+)?json\b/i.test(headers['content-type'] ?? '');
  const isText = typeof body === 'string' && !isJson;

  if (Buffer.isBuffer(body)) incoming.rawBody = body;
  else if (isJson || isText) {
    incoming.rawBody = Buffer.from(isText ? body : JSON.stringify(body));
    bodyChanges.set(incoming, 'rewritten');
  } else {
    incoming.rawBody = Buffer.alloc(0);
    bodyChanges.set(incoming, 'lost');
  }
}
