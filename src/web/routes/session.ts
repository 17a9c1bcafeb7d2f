import { Access } from '../../access/access.ts';
import { normalizeName } from '../../access/accounts.ts';
import type { VerifiedUser } from '../../access/sessions.ts';
import { CuecardError, hasCode } from '../../base/errors.ts';
import { addressOf } from '../client.ts';
import { noteFailedSignIn } from '../monitoring/requests.ts';
import { readBody } from '../request.ts';
import type { SessionResponse } from '../responses.ts';
import { identify, signIn, takeCookie } from '../sign-in/cookies.ts';
import type { RequestContext, Routes, Site } from '../site.ts';
import { pageLinks } from './module-pages.ts';
import { showsSchedules } from './schedules.ts';

/** Adds signing in and out, and lets nobody else past to the API routes that are added after these. */
export function addSessionRoutes(routes: Routes, site: Site): void {
  const { runtime, authenticator } = site;
  const sessionOf = async (access: Access): Promise<SessionResponse> => ({
    user: access.user,
    application: { name: runtime.home.name, version: runtime.home.version },
    pages: site.guest?.onward ? [] : await pageLinks(site, access),
    schedules: await showsSchedules(site, access),
    temporary: site.guest !== undefined,
    onward: site.guest?.onward,
  });

  routes.get('/sign-in', async (context) => {
    // A program that checks a link before a person opens it must not use it up.
    if (context.req.method === 'HEAD') return context.body(null);

    const proof = await authenticator.sessions.redeemLink(context.req.query('code') ?? '');
    if (proof) await signIn(site, context, proof, 'link');
    else noteFailedSignIn(site, context, 'link', 'expired');

    return context.redirect(proof || (await identify(site, context)) ? './' : './?sign-in=expired', 303);
  });

  routes.get('/api/sign-in', async (context) => context.json(await authenticator.methods()));

  routes.post('/api/session', async (context) => {
    const proof = await prove(site, context);
    await signIn(site, context, proof, proof.user.type === 'user' ? 'password' : 'token');

    return context.json(await sessionOf(new Access(site, proof.user)));
  });

  routes.use('/api/*', async (context, next) => {
    const access = await currentAccess(site, context);
    context.set('user', access.user);
    context.set('access', access);
    await next();
  });

  routes.get('/api/session', async (context) => context.json(await sessionOf(context.get('access'))));

  routes.delete('/api/session', async (context) => {
    await authenticator.sessions.end(takeCookie(site, context, 'session'));

    return context.body(null, 204);
  });
}

/** What a request's sender may do as things stand now. A request that lasts asks again. */
export async function currentAccess(site: Site, context: RequestContext): Promise<Access> {
  const user = await identify(site, context);
  if (user) return new Access(site, user);

  context.header('www-authenticate', 'Bearer');
  throw new CuecardError('unauthenticated', 'Sign in, or send an access token as "Authorization: Bearer <token>".');
}

async function prove(site: Site, context: RequestContext): Promise<VerifiedUser> {
  const keys = { token: ['string'], name: ['string'], password: ['string'] } as const;
  const { token, name, password } = await readBody<{ token: string; name: string; password: string }>(context, keys);
  const address = addressOf(site, context);

  const isAccount = typeof name === 'string';
  const noteFailure = async (reason: 'wrong' | 'throttled'): Promise<void> => {
    const account = isAccount ? await site.runs.store.accounts.findByName(normalizeName(name)) : undefined;
    noteFailedSignIn(site, context, isAccount ? 'password' : 'token', reason, account?.name);
  };

  const checking = isAccount
    ? site.authenticator.checkPassword(name, password ?? '', address)
    : site.authenticator.checkToken(token ?? '', address);
  const proof = await checking.catch(async (error: unknown) => {
    if (hasCode(error, 'too_many_requests')) await noteFailure('throttled');
    throw error;
  });
  if (proof) return proof;

  await noteFailure('wrong');
  throw new CuecardError(
    'unauthenticated',
    isAccount ? 'The name or the password is not correct.' : 'That access token is not correct.',
  );
}
