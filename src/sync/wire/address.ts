import { lookup } from 'node:dns/promises';
import { setTimeout as sleep } from 'node:timers/promises';

const LOOKUP_TIMEOUT = 2000;

/** What is wrong with a platform's URL. It is not repeated, as it may hold a login. */
export function urlProblem(url: string, allowHttp: boolean): string | undefined {
  const parsed = url.length <= 500 && /^https?:\/\/[^?#@\s]+$/i.test(url) ? URL.parse(url) : null;
  if (!parsed) return 'The URL must be one such as https://shop.example.com, without a login or a query.';

  const isLoopback = /^(localhost|127(\.\d+){3}|\[::1\])$/.test(parsed.hostname);
  return parsed.protocol === 'http:' && !isLoopback && !allowHttp
    ? 'Records would travel unencrypted. Use https://, or set sync.allowHttp in the config.'
    : undefined;
}

/** Null if its name does not resolve in time. */
export async function resolveAddress(url: string): Promise<string | null> {
  const resolving = lookup(new URL(url).hostname.replace(/^\[|\]$/g, '')).then(
    ({ address }) => address,
    () => null,
  );

  return Promise.race([resolving, sleep(LOOKUP_TIMEOUT, null, { ref: false })]);
}
