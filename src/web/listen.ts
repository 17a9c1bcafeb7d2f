import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { CuecardError, messageOf, systemCodeOf } from '../base/errors.ts';

/** Resolves to the address under which a browser on this machine reaches the server. */
export async function listen(server: Server, host: string, port: number): Promise<string> {
  try {
    await once(server.listen(port, host), 'listening');
  } catch (cause) {
    const advice: Record<string, string> = {
      EADDRINUSE: 'Another program has that port. Choose one with --port, or use --port=0 for any free one.',
      EACCES: 'This user may not use that port. Choose one above 1023 with --port.',
    };
    const reason = advice[systemCodeOf(cause) ?? ''] ?? `${messageOf(cause)}. Check --host.`;
    throw new CuecardError('listen_failed', `Cannot listen on ${host}:${port}. ${reason}`, { cause });
  }

  const name = { '0.0.0.0': '127.0.0.1', '::': '::1' }[host] ?? host;
  return `http://${name.includes(':') ? `[${name}]` : name}:${(server.address() as AddressInfo).port}`;
}

/** Empty for a server that only this machine can reach. */
export function exposureWarning(host: string): string[] {
  const isLocal = /^(127\.|localhost$|::1$)/.test(host);

  return isLocal ? [] : ['Other machines can reach this server without encryption. Put it behind HTTPS.'];
}

/** What a server prints once it is ready. `address` includes the base path. */
export function servingLines(name: string, address: string, basePath: string, link: string | undefined): string {
  return `Serving ${name} at ${address}${basePath && '/'}${link ? `\nSign in (works once): ${link}` : ''}`;
}
