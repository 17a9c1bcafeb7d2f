// A request's client address, and the app's URL as that client sees it. Nothing else reads the socket or a proxy's headers.
import { isIP } from 'node:net';
import { peerOf } from './mount/node.ts';
import type { RequestContext, Site } from './site.ts';

/** Each proxy adds its peer to `X-Forwarded-For`, so only the last `web.proxies` entries can be trusted. */
export function clientAddress({ runtime }: Site, context: RequestContext): string {
  const incoming = context.env?.incoming;
  const peer = (incoming && peerOf(incoming)) ?? '';
  const hops = [...(context.req.header('x-forwarded-for')?.split(',') ?? []), peer];
  const claimed = (hops.at(-1 - (runtime.config.web?.proxies ?? 0)) ?? peer).trim();
  const address = claimed.replace(/^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$/, '$1$2');

  return networkOf(isIP(address) ? address : peer);
}

export function isSecure({ runtime }: Site, { req }: RequestContext): boolean {
  const hints = [runtime.config.web?.url, req.header('x-forwarded-proto'), req.header('origin'), req.url];

  return hints.some((each) => each?.startsWith('https'));
}

/** The absolute URL of a path in the app. Only OIDC and the OpenAPI document need one: all links are relative. */
export function publicUrl(site: Site, context: RequestContext, path: string): string {
  const origin = `http${isSecure(site, context) ? 's' : ''}://${new URL(context.req.url).host}`;
  const root = site.runtime.config.web?.url || origin + publicBase(site, context);

  return `${root.replace(/\/$/, '')}/${path}`;
}

/** The path of a mounted console as browsers see it, without a slash at its end. A proxy may have added to it. */
export function publicBase({ runtime }: Site, context: RequestContext): string {
  const base = context.env?.mountPoint?.base ?? '';
  const url = runtime.config.web?.url;

  return base && url ? new URL(url).pathname.replace(/\/$/, '') : base;
}

/** One IPv6 subscriber has a whole /64, which therefore counts as one address. */
function networkOf(address: string): string {
  const plain = address.replace(/^::ffff:(?=.*\.)|%.*$/i, '');
  if (isIP(plain) !== 6) return plain;

  const [head = [], tail = []] = plain.split('::').map((half) => half.split(':').filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  return groups
    .slice(0, 4)
    .map((group) => Number.parseInt(group, 16).toString(16))
    .join(':');
}
