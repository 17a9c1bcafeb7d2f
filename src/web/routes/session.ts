import { Access } from '../../access/access.ts';
import { normalizeName } from '../../access/accounts.ts';
import type { VerifiedUser } from '../../access/sessions.ts';
import { CuecardError, hasCode } from '../../base/errors.ts';
import { clientAddress } from '../client.ts';
import { recordFailedSignIn } from '../monitoring/requests.ts';
import { required, text, type ValuesOf } from '../params.ts';
import type { SessionResponse } from '../responses.ts';
import { route } from '../route.ts';
import { signIn, takeCookie } from '../sign-in/cookies.ts';
import { identify } from '../sign-in/current-user.ts';
import type { RequestContext, Site } from '../site.ts';
import { pageLinks } from './module-pages.ts';
import { showsSchedules } from './server.ts';

const credentials = { token: text(), name: text(), password: text() };

export function sessionRoutes(site: Site) {
  const { authenticator } = site;

  return [
    signInLinkRoute(async (context, code) => {
      const verified = await authenticator.sessions.redeemLink(code);
      if (verified) await signIn(site, context, verified, 'link');
      else recordFailedSignIn(site, context, 'link', 'expired');

      return context.redirect(verified || (await identify(site, context)) ? './' : './?sign-in=expired', 303);
    }),

    route('GET /api/sign-in', {
      id: 'listSignInMethods',
      summary: 'Tells the ways to sign in',
      access: 'public',
      handle: () => authenticator.methods(),
    }),

    route('GET /api/session', {
      id: 'getSession',
      summary: 'Tells who is signed in',
      handle: ({ access }) => sessionOf(site, access),
    }),

    route('POST /api/session', {
      id: 'signIn',
      summary: "Signs in, and sets the session's cookie",
      access: 'public',
      body: credentials,
      bodyVariants: [['name', 'password'], ['token']],
      errors: { 401: 'They are not correct.', 429: 'There were too many wrong tries.' },
      async handle({ context, body }) {
        const verified = await verify(site, context, body);
        await signIn(site, context, verified, verified.user.type === 'user' ? 'password' : 'token');

        return sessionOf(site, new Access(site, verified.user));
      },
    }),

    route('DELETE /api/session', {
      id: 'signOut',
      summary: 'Signs out',
      status: 204,
      handle: async ({ context }) => void (await authenticator.sessions.end(takeCookie(site, context, 'session'))),
    }),
  ];
}

/** The route of a one-time link. A guest's server has its own kind of code, and so its own `redeem`. */
export function signInLinkRoute(redeem: (context: RequestContext, code: string) => Promise<Response>) {
  return route('GET /sign-in', {
    id: 'redeemLink',
    summary: 'Signs in with a one-time link',
    access: 'public',
    query: { code: required(text()) },
    status: 303,
    // A link checker sends HEAD before a person opens the link, and must not use it up.
    handle: async ({ context, query }) =>
      context.req.method === 'HEAD' ? context.body(null) : redeem(context, query.code),
  });
}

async function sessionOf(site: Site, access: Access): Promise<SessionResponse> {
  const { runtime, guest } = site;

  return {
    user: access.user,
    application: { name: runtime.home.name, version: runtime.home.version },
    pages: guest?.onward ? [] : await pageLinks(site, access),
    schedules: await showsSchedules(site, access),
    temporary: guest !== undefined,
    onward: guest?.onward,
  };
}

async function verify(site: Site, context: RequestContext, given: ValuesOf<typeof credentials>): Promise<VerifiedUser> {
  const { token, name, password } = given;
  const address = clientAddress(site, context);

  const isAccount = typeof name === 'string';
  const noteFailure = async (reason: 'wrong' | 'throttled'): Promise<void> => {
    const account = isAccount ? await site.runs.store.accounts.findByName(normalizeName(name)) : undefined;
    recordFailedSignIn(site, context, isAccount ? 'password' : 'token', reason, account?.name);
  };

  const checking = isAccount
    ? site.authenticator.checkPassword(name, password ?? '', address)
    : site.authenticator.checkToken(token ?? '', address);
  const verified = await checking.catch(async (error: unknown) => {
    if (hasCode(error, 'too_many_requests')) await noteFailure('throttled');
    throw error;
  });
  if (verified) return verified;

  await noteFailure('wrong');
  throw new CuecardError(
    'unauthenticated',
    isAccount ? 'The name or the password is not correct.' : 'That access token is not correct.',
  );
}
