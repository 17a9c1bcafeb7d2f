import { getCookie } from 'hono/cookie';
import { Access } from '../../access/access.ts';
import type { RunAction } from '../../app/config/web-config.ts';
import { CuecardError } from '../../base/errors.ts';
import type { Actor } from '../../command/actor.ts';
import { clientAddress } from '../client.ts';
import type { RequestContext, Site } from '../site.ts';
import { cookieName } from './cookies.ts';
import { EXPECTED_USER, userKeyOf } from './expected-user.ts';

const RECHECK_INTERVAL = 1000;

/** Looks up who sent a request. Nothing is cached, so a long request can call it again. */
export async function identify(site: Site, context: RequestContext): Promise<Actor | undefined> {
  const { guest } = site;
  if (guest && (await guest.isSender(context))) return guest.user;

  const cookie = context.req.header('cookie') && getCookie(context, cookieName(site, 'session'));

  return site.authenticator.identify({ request: context.req.raw, address: clientAddress(site, context), cookie });
}

/** The sender's permissions as of now. Throws if nobody is signed in. */
export async function currentAccess(site: Site, context: RequestContext): Promise<Access> {
  const user = await identify(site, context);
  if (user) return new Access(site, user);

  context.header('www-authenticate', 'Bearer');
  throw new CuecardError('unauthenticated', 'Sign in, or send an access token as "Authorization: Bearer <token>".');
}

/** Refuses a request that was meant to be sent as somebody else. */
export function assertExpectedUser(context: RequestContext, user: Actor): void {
  const expected = context.req.header(EXPECTED_USER);
  if (expected === undefined || expected === userKeyOf(user)) return;

  throw new CuecardError('session_changed', `This browser is now signed in as ${user.name}, so nothing was done.`);
}

/** For a streamed response. The returned function checks the user's permission again, once a second at most. */
export function watchAccess(
  site: Site,
  context: RequestContext,
  id: string,
  action: RunAction,
): () => Promise<boolean> {
  let checkedAt = Date.now();

  return async () => {
    if (Date.now() - checkedAt < RECHECK_INTERVAL) return true;

    try {
      const user = await identify(site, context);
      if (!user) return false;

      await new Access(site, user).run(id, action);
      checkedAt = Date.now();
      return true;
    } catch {
      // The status has been sent, so the stream can only stop. The client's next request gets the error.
      return false;
    }
  };
}
