import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/**
 * Stands between a source and its target, and keeps each message in `seen`. Replace `handle(message)` to
 * tamper: it gives `{ status, body, headers }`, or nothing to drop the connection.
 */
async function startRelay(target) {
  async function pass({ path, headers, body }) {
    const response = await fetch(target + path, { method: 'POST', headers, body });

    return { status: response.status, body: await response.text() };
  }

  const relay = { url: '', seen: [], pass, handle: (message) => pass(message) };
  const server = createServer(async (request, response) => {
    try {
      const body = await buffer(request);
      const headers = Object.fromEntries(
        Object.entries(request.headers).filter(([name]) => /^(webhook-|cuecard-|content-type)/.test(name)),
      );
      const message = { path: request.url, headers, body, data: JSON.parse(body) };
      relay.seen.push(message);

      const reply = await relay.handle(message);
      response.writeHead(reply.status, reply.headers).end(reply.body);
    } catch {
      response.destroy();
    }
  });

  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  relay.url = `http://127.0.0.1:${server.address().port}`;

  return relay;
}

/** Sends what a running source has for a target through a new relay. */
export async function relayBetween(source, target) {
  const relay = await startRelay(target.url);
  await source.api('PATCH', `/platforms/${target.name}`, { url: relay.url });

  return relay;
}
