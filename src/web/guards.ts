// Security headers, and the checks against DNS rebinding and CSRF. They apply to every request.
import { isIP } from 'node:net';
import type { MiddlewareHandler } from 'hono';
import { CuecardError } from '../base/errors.ts';
import { quote } from '../base/wording.ts';

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'self'",
  "form-action 'self'",
  "frame-ancestors 'none'",
];

const HEADERS = {
  'content-security-policy': POLICY.join('; '),
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'same-origin',
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'cache-control': 'no-store',
};

/**
 * Refuses a request for an unknown host name (DNS rebinding), and one from a page of another
 * origin (CSRF). `hosts` are the public names. A proxy may pass one on as the origin while it rewrites the host.
 */
export function guard(hosts: readonly string[]): MiddlewareHandler {
  const known = new Set(hosts.map((host) => URL.parse(host.includes('://') ? host : `http://${host}`)?.hostname));

  return async (context, next) => {
    for (const [name, value] of Object.entries(HEADERS)) context.header(name, value);

    const own = URL.parse(`http://${context.req.header('host') ?? new URL(context.req.url).host}`);
    const name = own?.hostname ?? '';
    if (!known.has(name) && !/^(.+\.)?localhost$/.test(name) && !isIP(name.replace(/^\[|\]$/g, ''))) {
      throw new CuecardError(
        'forbidden',
        `This server does not answer to the name ${quote(name)}. Add it to web.hosts in the config.`,
      );
    }

    const origin = context.req.header('origin');
    const from = origin === undefined ? undefined : URL.parse(origin);
    const isSameSite = from && (from.host === own?.host || (known.has(from.hostname) && from.hostname !== name));
    const isChange = !['GET', 'HEAD'].includes(context.req.method);
    const isForeign = ['cross-site', 'same-site'].includes(context.req.header('sec-fetch-site') ?? '');
    const isOwn = context.req.header('sec-fetch-site') === 'same-origin' && from && known.has(from.hostname);
    if ((origin !== undefined && !isSameSite && !isOwn) || (isChange && isForeign)) {
      throw new CuecardError(
        'forbidden',
        'Requests from other sites are refused. Behind a proxy, add the public name to web.hosts.',
      );
    }

    await next();
  };
}
