import { deleteCookie, getCookie, setCookie } from 'hono/cookie';
import type { Actor } from '../../command/actor.ts';
import { addressOf, isSecure, publicBase } from '../client.ts';
import type { RequestContext, Site } from '../site.ts';
import { digestOf } from './secrets.ts';
import type { Proof } from './sessions.ts';

/** Browsers keep no cookie for longer, in seconds. */
const LONGEST_AGE = 400 * 24 * 60 * 60;

type Purpose = 'session' | 'oidc';

export function writeCookie(
  site: Site,
  context: RequestContext,
  purpose: Purpose,
  value: string,
  length: number,
): void {
  setCookie(context, nameOf(site, purpose), value, {
    httpOnly: true,
    sameSite: 'Lax',
    path: publicBase(site, context) || '/',
    secure: isSecure(site, context),
    maxAge: Math.min(Math.ceil(length / 1000), LONGEST_AGE),
  });
}

/** Reads a cookie, and has the browser forget it. */
export function takeCookie(site: Site, context: RequestContext, purpose: Purpose): string {
  return deleteCookie(context, nameOf(site, purpose), { path: publicBase(site, context) || '/' }) ?? '';
}

/** Begins a session, in place of the one that the browser had. */
export async function signIn(site: Site, context: RequestContext, proof: Proof): Promise<void> {
  const earlier = getCookie(context, nameOf(site, 'session'));
  if (earlier) await site.gate.sessions.end(earlier);

  const { secret, length } = await site.gate.sessions.begin(proof);
  writeCookie(site, context, 'session', secret, length);
}

/** Who a request is from, as things stand now. */
export async function identify(site: Site, context: RequestContext): Promise<Actor | undefined> {
  const { visit } = site;
  if (visit?.isCookie(getCookie(context, visit.cookie.name))) return visit.user;

  const cookie = getCookie(context, nameOf(site, 'session'));

  return site.gate.identify({ request: context.req.raw, address: addressOf(site, context), cookie });
}

/** Browsers share cookies between the ports of a host, so each application needs names of its own. */
function nameOf({ core, runs }: Site, purpose: Purpose): string {
  return `cuecard_${purpose}_${digestOf(core.home.name, runs.store.location).slice(0, 8)}`;
}
