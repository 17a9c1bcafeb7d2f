// Node's own requests, as frameworks hand them on.
import type { IncomingMessage, RequestListener } from 'node:http';
import { getRequestListener } from '@hono/node-server';

/** Express and its kin add these. */
export type Incoming = IncomingMessage & { originalUrl?: string; body?: unknown; rawBody?: unknown };

/** What a host's middleware has left of a body: JSON of the same meaning, or nothing. */
type Damage = 'rewritten' | 'lost';

const damages = new WeakMap<IncomingMessage, Damage>();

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

export function damageTo(incoming: Incoming | undefined): Damage | undefined {
  return incoming && damages.get(incoming);
}

/** The adapter takes a body from `rawBody` where there is one. */
function restoreBody(incoming: Incoming): void {
  if (!incoming.readableDidRead || Buffer.isBuffer(incoming.rawBody)) return;

  const { body, headers } = incoming;
  const isJson = body !== undefined && /^application\/(\S+\+)?json\b/i.test(headers['content-type'] ?? '');
  const isText = typeof body === 'string' && !isJson;

  if (Buffer.isBuffer(body)) incoming.rawBody = body;
  else if (isJson || isText) {
    incoming.rawBody = Buffer.from(isText ? body : JSON.stringify(body));
    damages.set(incoming, 'rewritten');
  } else {
    incoming.rawBody = Buffer.alloc(0);
    damages.set(incoming, 'lost');
  }
}
