// Logs requests. A path or a query may hold a sign-in code or a callback's token, so only the route's pattern is logged.

import type { MiddlewareHandler } from 'hono';
import { matchedRoutes } from 'hono/route';
import type { LogEvent, SignInMethod } from '../../app/config/log-entry.ts';
import { steadyNow } from '../../base/clock.ts';
import { systemCodeOf } from '../../base/errors.ts';
import { isRunId } from '../../base/ids.ts';
import { clientAddress } from '../client.ts';
import type { RequestContext, Site } from '../site.ts';
import { toLoggedUser } from './monitor.ts';

type Failure = Extract<LogEvent, { event: 'sign-in:failed' }>;

const POLLED_ROUTES: (string | null)[] = ['/api/health', '/api/watch'];

export function recordRequests(site: Site): MiddlewareHandler {
  return async (context: RequestContext, next) => {
    const start = steadyNow();
    // Read it now: the socket forgets the address when the client disconnects.
    const address = clientAddress(site, context);
    await next();

    const { req, res, error } = context;
    const route = matchedRoutes(context).find(({ method }) => method !== 'ALL')?.path ?? null;
    if (POLLED_ROUTES.includes(route) && res.ok) return;

    const user = context.get('user');
    const id = /^(?:\/api)?\/(?:runs|callbacks)\/([^/]+)/.exec(req.path)?.[1] ?? '';
    site.monitor?.record({
      event: 'request',
      method: req.method,
      route,
      status: res.status,
      duration: Math.round((steadyNow() - start) * 10) / 10,
      address,
      user: user && toLoggedUser(user),
      runId: isRunId(id) ? id : undefined,
      code: systemCodeOf(error),
    });
  };
}

export function recordFailedSignIn(
  site: Site,
  context: RequestContext,
  method: SignInMethod,
  reason: Failure['reason'],
  account?: string,
): void {
  site.monitor?.record({ event: 'sign-in:failed', method, address: clientAddress(site, context), reason, account });
}
