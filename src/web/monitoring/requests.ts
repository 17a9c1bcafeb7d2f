// What is noted of requests. Their paths and queries may hold codes, so a request is known by its route alone.

import type { MiddlewareHandler } from 'hono';
import { matchedRoutes } from 'hono/route';
import type { LogEvent, SignInMethod } from '../../app/config/log-entry.ts';
import { steadyNow } from '../../base/clock.ts';
import { systemCodeOf } from '../../base/errors.ts';
import { isRunId } from '../../base/ids.ts';
import { addressOf } from '../client.ts';
import type { RequestContext, Site } from '../site.ts';
import { logged } from './monitor.ts';

type Failure = Extract<LogEvent, { event: 'sign-in:failed' }>;

export function noteRequests(site: Site): MiddlewareHandler {
  return async (context: RequestContext, next) => {
    const start = steadyNow();
    // The socket no longer knows it once the client has left.
    const address = addressOf(site, context);
    await next();

    const { req, res, error } = context;
    const route = matchedRoutes(context).find(({ method }) => method !== 'ALL')?.path ?? null;
    if (route === '/api/health' && res.ok) return;

    const user = context.get('user');
    const id = /^(?:\/api)?\/runs\/([^/]+)/.exec(req.path)?.[1] ?? '';
    site.monitor?.note({
      event: 'request',
      method: req.method,
      route,
      status: res.status,
      duration: Math.round((steadyNow() - start) * 10) / 10,
      address,
      user: user && logged(user),
      runId: isRunId(id) ? id : undefined,
      code: systemCodeOf(error),
    });
  };
}

export function noteFailedSignIn(
  site: Site,
  context: RequestContext,
  method: SignInMethod,
  reason: Failure['reason'],
  account?: string,
): void {
  site.monitor?.note({ event: 'sign-in:failed', method, address: addressOf(site, context), reason, account });
}
