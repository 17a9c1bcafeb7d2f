import { createHash } from 'node:crypto';
import type { HttpBindings } from '@hono/node-server';
import { deleteCookie, getCookie, setCookie } from 'hono/cookie';
import type { Actor } from '../../command/actor.ts';
import { CuecardError } from '../../errors.ts';
import { SESSION_LENGTH } from '../gate.ts';
import { readBody } from '../request.ts';
import type { SessionResponse } from '../responses.ts';
import type { RequestContext, Routes, Site } from '../site.ts';
import { pageLinks } from './modules.ts';

/** Adds signing in and out, and lets nobody else past to the API routes that are added after these. */
export function addSessionRoutes(routes: Routes, site: Site): void {
  const { core, gate, runs } = site;
  // Browsers share cookies between the ports of a host, so each application needs a name of its own.
  const cookie = `cuecard_${createHash('sha256').update(`${core.home.name} ${runs.store.location}`).digest('hex').slice(0, 8)}`;
  const sessionOf = (user: Actor): SessionResponse => ({
    user,
    application: { name: core.home.name, version: core.home.version },
    pages: pageLinks(site),
  });

  async function signIn(context: RequestContext, user: Actor): Promise<void> {
    const secure = [context.req.header('x-forwarded-proto'), context.req.header('origin'), context.req.url].some(
      (each) => each?.startsWith('https'),
    );

    setCookie(context, cookie, await gate.signIn(user), {
      httpOnly: true,
      sameSite: 'Lax',
      path: '/',
      secure,
      maxAge: SESSION_LENGTH / 1000,
    });
  }

  async function identify(context: RequestContext): Promise<Actor | undefined> {
    const bearer = /^Bearer +(.*)$/i.exec(context.req.header('authorization') ?? '')?.[1];
    if (bearer !== undefined) return gate.checkToken(bearer, addressOf(context));

    const secret = getCookie(context, cookie);
    return secret ? gate.userOf(secret) : undefined;
  }

  routes.get('/sign-in', async (context) => {
    // A program that checks a link before a person opens it must not use it up.
    if (context.req.method === 'HEAD') return context.body(null);

    const user = gate.redeemLink(context.req.query('code') ?? '');
    if (user) await signIn(context, user);

    return context.redirect(user || (await identify(context)) ? './' : './?sign-in=expired', 303);
  });

  routes.post('/api/session', async (context) => {
    const { token } = await readBody<{ token: string }>(context, { token: ['string'] });
    const user = gate.checkToken(token ?? '', addressOf(context));
    if (!user) throw new CuecardError('unauthenticated', 'That access token is not correct.');

    await signIn(context, user);
    return context.json(sessionOf(user));
  });

  routes.use('/api/*', async (context, next) => {
    const user = await identify(context);
    if (!user) {
      context.header('www-authenticate', 'Bearer');
      throw new CuecardError(
        'unauthenticated',
        'Sign in, or send the access token as "Authorization: Bearer <token>".',
      );
    }

    context.set('user', user);
    await next();
  });

  routes.get('/api/session', (context) => context.json(sessionOf(context.get('user'))));

  routes.delete('/api/session', async (context) => {
    await gate.signOut(deleteCookie(context, cookie, { path: '/' }) ?? '');

    return context.body(null, 204);
  });
}

function addressOf(context: RequestContext): string {
  return (context.env as Partial<HttpBindings> | undefined)?.incoming?.socket.remoteAddress ?? '';
}
