import { CuecardError, messageOf } from '../../base/errors.ts';
import { quote } from '../../base/wording.ts';
import { publicUrl } from '../client.ts';
import { recordFailedSignIn } from '../monitoring/requests.ts';
import { text } from '../params.ts';
import type { SignInProblem } from '../responses.ts';
import { route } from '../route.ts';
import { signIn, takeCookie, writeCookie } from '../sign-in/cookies.ts';
import type { Checks } from '../sign-in/oidc.ts';
import type { RequestContext, Site } from '../site.ts';

const TIME_TO_SIGN_IN = 10 * 60_000;
const MAX_NEXT_LENGTH = 1000;
const SEAL_CONTEXT = 'sign-in';

/** A sign-in that is under way. The browser keeps it in an encrypted cookie, so the reply may reach any process. */
interface Pending extends Checks {
  next: string;
  expiresAt: number;
}

export function oidcRoutes(site: Site) {
  const { provider } = site.authenticator;
  if (!provider) return [];

  return [
    route('GET /sign-in/oidc', {
      id: 'beginOidc',
      summary: 'Leads to the identity provider',
      access: 'public',
      query: { next: text({ description: 'The page to return to.' }) },
      status: 303,
      async handle({ context, query }) {
        try {
          const { url, checks } = await provider.begin(publicUrl(site, context, 'sign-in/callback'));
          const pending: Pending = { ...checks, next: pageOf(query.next), expiresAt: Date.now() + TIME_TO_SIGN_IN };
          const sealed = Buffer.from(site.runs.cipher.seal(pending, SEAL_CONTEXT)).toString('base64url');
          writeCookie(site, context, 'oidc', sealed, TIME_TO_SIGN_IN);

          return context.redirect(url, 303);
        } catch (error) {
          return fail(site, context, error);
        }
      },
    }),

    route('GET /sign-in/callback', {
      id: 'finishOidc',
      summary: "Takes the identity provider's reply",
      access: 'public',
      query: { code: text(), state: text() },
      status: 303,
      async handle({ context }) {
        const pending = takePending(site, context);
        if (!pending) return refuse(site, context, 'failed');

        try {
          const user = await provider.finish(new URL(context.req.url).search, pending);
          if (!user) return refuse(site, context, 'refused');

          await signIn(site, context, { user }, 'oidc');
          return context.redirect(`../${pending.next}`, 303);
        } catch (error) {
          return fail(site, context, error);
        }
      },
    }),
  ];
}

function fail(site: Site, context: RequestContext, error: unknown): Response {
  const { cause, error: code } = Object(error) as { cause?: unknown; error?: unknown };
  const details = typeof code === 'string' ? quote(code) : cause instanceof Error ? cause.message : '';
  const reason = [messageOf(error), details].filter(Boolean).join(': ');
  site.logError(new CuecardError('unauthenticated', `A sign-in through web.oidc failed: ${reason}`));

  return refuse(site, context, 'failed');
}

function refuse(site: Site, context: RequestContext, problem: SignInProblem): Response {
  recordFailedSignIn(site, context, 'oidc', problem);

  return context.redirect(`../?sign-in=${problem}`, 303);
}

function takePending(site: Site, context: RequestContext): Pending | undefined {
  try {
    const pending = site.runs.cipher.open<Pending>(
      Buffer.from(takeCookie(site, context, 'oidc'), 'base64url'),
      SEAL_CONTEXT,
    );

    return pending.expiresAt > Date.now() ? pending : undefined;
  } catch {
    // The cookie is missing, or is not one of ours.
    return undefined;
  }
}

/** The path and query of an address, in a form that cannot lead out of the app. */
function pageOf(next = ''): string {
  const url = URL.parse(next, 'http://app/');
  const page = url?.origin === 'http://app' ? url.pathname.replace(/^\/+/, '') + url.search : '';

  return page.length > MAX_NEXT_LENGTH ? '' : page;
}
