// `appUrl()` and `appFetch()`: links and requests to the site at the config's `baseUrl`.
import { CuecardError } from '../base/errors.ts';
import { quote } from '../base/wording.ts';
import { currentChannel } from '../output/channel.ts';
import type { SessionChannel } from './session.ts';

type Scalar = string | number | bigint | boolean;
type Query = Readonly<Record<string, Scalar | readonly Scalar[] | undefined>>;

const MAX_REDIRECTS = 10;

/** Why a base URL is invalid, as the end of a sentence. It never quotes the URL, which may hold a password. */
export function baseUrlProblem(text: string): string | undefined {
  const url = URL.parse(text);
  if (!url || !/^https?:$/.test(url.protocol)) return 'must start with http:// or https://.';

  return url.username || url.password || url.search || url.hash ? 'cannot hold a login, a query or a "#".' : undefined;
}

/** Builds a URL under the base URL, whether or not `path` starts with a slash. Throws if `path` escapes it. */
export function appUrl(path = '', query: Query = {}): string {
  const base = baseUrl();
  const url = new URL(path.replace(/^[\\/]+/, ''), base);
  if (!isUnder(url, base))
    throw new CuecardError('address_invalid', `The path ${quote(path)} leads out of the base URL, ${base}.`);

  for (const [name, values] of Object.entries(query)) {
    for (const value of [values ?? []].flat()) url.searchParams.append(name, String(value));
  }

  return url.href;
}

/** `fetch()` under the base URL, with the default headers and the run's signal. Follows only same-origin redirects. */
export async function appFetch(path: string, init: RequestInit = {}): Promise<Response> {
  const channel = currentChannel() as Partial<SessionChannel> | undefined;
  const headers = new Headers(channel?.address?.headers);
  for (const [name, value] of new Headers(init.headers)) headers.set(name, value);

  const signal = AbortSignal.any([init.signal, channel?.session?.signal].filter((each) => each instanceof AbortSignal));
  let request: RequestInit = { ...init, headers, signal, redirect: init.redirect === 'error' ? 'error' : 'manual' };
  let url = new URL(appUrl(path));

  // Follow redirects by hand: fetch() would follow them to any origin, and leak the default headers there.
  for (let redirects = 0; ; redirects++) {
    const response = await fetch(url, request);
    const next = init.redirect === 'manual' || redirects === MAX_REDIRECTS ? undefined : targetOf(response, url);
    if (next?.origin !== url.origin) return response;

    const becomesGet = response.status === 303 || (response.status < 303 && request.method?.toUpperCase() === 'POST');
    if (becomesGet) request = { ...request, method: 'GET', body: null };
    await response.body?.cancel();
    url = next;
  }
}

function baseUrl(): URL {
  const { baseUrl: given, hasOption = true } = currentChannel()?.address ?? {};
  if (given) return new URL(given.replace(/\/*$/, '/'));

  const fix = `Set baseUrl in the config${hasOption ? ', or pass --base-url' : ''}.`;
  throw new CuecardError('address_invalid', `There is no base URL. ${fix}`);
}

function isUnder(url: URL, base: URL): boolean {
  return url.origin === base.origin && `${url.pathname}/`.startsWith(base.pathname);
}

function targetOf({ status, headers }: Response, from: URL): URL | null | undefined {
  const location = [301, 302, 303, 307, 308].includes(status) ? headers.get('location') : null;

  return location === null ? undefined : URL.parse(location, from.href);
}
