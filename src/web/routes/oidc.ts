import { CuecardError, messageOf } from '../../base/errors.ts';
import { quote } from '../../output/wording.ts';
import { publicUrl } from '../client.ts';
import { noteFailedSignIn } from '../monitoring/requests.ts';
import type { SignInProblem } from '../responses.ts';
import { signIn, takeCookie, writeCookie } from '../sign-in/cookies.ts';
import type { Checks } from '../sign-in/oidc.ts';
import type { RequestContext, Routes, Site } from '../site.ts';

const TIME_TO_SIGN_IN = 10 * 60_000;
const LONGEST_NEXT = 1000;
const PLACE = 'sign-in';

/** A sign-in that is under way. The browser keeps it, sealed, so the reply may reach any process. */
interface Pending extends Checks {
  next: string;
  expiresAt: number;
}

export function addOidcRoutes(routes: Routes, site: Site): void {
  const { provider } = site.authenticator;
  if (!provider) return;

  function fail(context: RequestContext, error: unknown): Response {
    const { cause, error: code } = Object(error) as { cause?: unknown; error?: unknown };
    const details = typeof code === 'string' ? quote(code) : cause instanceof Error ? cause.message : '';
    const reason = [messageOf(error), details].filter(Boolean).join(': ');
    site.logError(new CuecardError('unauthenticated', `A sign-in through web.oidc failed: ${reason}`));

    return refuse(site, context, 'failed');
  }

  routes.get('/sign-in/oidc', async (context) => {
    try {
      const { url, checks } = await provider.begin(publicUrl(site, context, 'sign-in/callback'));
      const next = pageOf(context.req.query('next') ?? '');
      const pending: Pending = { ...checks, next, expiresAt: Date.now() + TIME_TO_SIGN_IN };
      const sealed = Buffer.from(site.runs.cipher.seal(pending, PLACE)).toString('base64url');
      writeCookie(site, context, 'oidc', sealed, TIME_TO_SIGN_IN);

      return context.redirect(url, 303);
    } catch (error) {
      return fail(context, error);
    }
  });

  routes.get('/sign-in/callback', async (context) => {
    const pending = takePending(site, context);
    if (!pending) return refuse(site, context, 'failed');

    try {
      const user = await provider.finish(new URL(context.req.url).search, pending);
      if (!user) return refuse(site, context, 'refused');

      await signIn(site, context, { user }, 'oidc');
      return context.redirect(`../${pending.next}`, 303);
    } catch (error) {
      return fail(context, error);
    }
  });
}

function refuse(site: Site, context: RequestContext, problem: SignInProblem): Response {
  noteFailedSignIn(site, context, 'oidc', problem);

  return context.redirect(`../?sign-in=${problem}`, 303);
}

function takePending(site: Site, context: RequestContext): Pending | undefined {
  try {
    const pending = site.runs.cipher.open<Pending>(Buffer.from(takeCookie(site, context, 'oidc'), 'base64url'), PLACE);

    return pending.expiresAt > Date.now() ? pending : undefined;
  } catch {
    // The cookie is missing, or is not one of ours.
    return undefined;
  }
}

/** The path and query of an address, in a form that cannot lead out of the app. */
function pageOf(next: string): string {
  const url = URL.parse(next, 'http://app/');
  const page = url?.origin === 'http://app' ? url.pathname.replace(/^\/+/, '') + url.search : '';

  return page.length > LONGEST_NEXT ? '' : page;
}
