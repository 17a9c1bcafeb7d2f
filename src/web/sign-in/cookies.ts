import { deleteCookie, getCookie, setCookie } from 'hono/cookie';
import { digestOf } from '../../access/secrets.ts';
import type { VerifiedUser } from '../../access/sessions.ts';
import type { SignInMethod } from '../../app/config/log-entry.ts';
import { clientAddress, isSecure, publicBase } from '../client.ts';
import { toLoggedUser } from '../monitoring/monitor.ts';
import type { RequestContext, Site } from '../site.ts';

/** The longest lifetime that browsers allow a cookie, in seconds. */
const MAX_AGE = 400 * 24 * 60 * 60;

type Purpose = 'session' | 'oidc';

export function writeCookie(
  site: Site,
  context: RequestContext,
  purpose: Purpose,
  value: string,
  length: number,
): void {
  setCookie(context, cookieName(site, purpose), value, {
    httpOnly: true,
    sameSite: 'Lax',
    path: publicBase(site, context) || '/',
    secure: isSecure(site, context),
    maxAge: Math.min(Math.ceil(length / 1000), MAX_AGE),
  });
}

/** Reads a cookie and deletes it. */
export function takeCookie(site: Site, context: RequestContext, purpose: Purpose): string {
  return deleteCookie(context, cookieName(site, purpose), { path: publicBase(site, context) || '/' }) ?? '';
}

/** Begins a session, in place of the one that the browser had. */
export async function signIn(
  site: Site,
  context: RequestContext,
  verified: VerifiedUser,
  method: SignInMethod,
): Promise<void> {
  const earlier = getCookie(context, cookieName(site, 'session'));
  if (earlier) await site.authenticator.sessions.end(earlier);

  const { secret, length } = await site.authenticator.sessions.begin(verified);
  writeCookie(site, context, 'session', secret, length);
  site.monitor?.record({
    event: 'sign-in:succeeded',
    method,
    address: clientAddress(site, context),
    user: toLoggedUser(verified.user),
  });
}

/** Browsers share cookies between the ports of a host, so each application needs names of its own. */
export function cookieName({ runtime, runs }: Site, purpose: Purpose): string {
  return `cuecard_${purpose}_${digestOf(runtime.home.name, runs.store.id).slice(0, 8)}`;
}
