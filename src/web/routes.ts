import { Hono } from 'hono';
import { getPath } from 'hono/utils/url';
import { CuecardError, httpStatusOf } from '../base/errors.ts';
import { guard } from './guards.ts';
import { createShell } from './look/shell.ts';
import { noteRequests } from './monitoring/requests.ts';
import type { ErrorResponse } from './responses.ts';
import { addApprovalRoutes } from './routes/approvals.ts';
import { addAssetRoutes } from './routes/assets.ts';
import { addEventRoutes } from './routes/events.ts';
import { addHistoryRoutes } from './routes/history.ts';
import { addLogRoutes } from './routes/log.ts';
import { addModulePages } from './routes/module-pages.ts';
import { addModuleRoutes, addOpenModuleRoutes } from './routes/modules.ts';
import { addHealthRoute, addMetricsRoute } from './routes/monitoring.ts';
import { addOidcRoutes } from './routes/oidc.ts';
import { addOpenApiRoute } from './routes/openapi.ts';
import { addPageRoutes, missingPage } from './routes/pages.ts';
import { addPromptRoutes } from './routes/prompts.ts';
import { addRunRoutes } from './routes/runs.ts';
import { addScheduleRoutes } from './routes/schedules.ts';
import { addSessionRoutes } from './routes/session.ts';
import type { RequestContext, Routes, Site } from './site.ts';

/** The whole HTTP interface. `hosts` are the names that it answers to, besides local ones. */
export function createRoutes(site: Site, hosts: readonly string[]): Routes {
  const routes: Routes = new Hono({
    getPath: (request, { env } = {}) =>
      getPath(env?.place ? ({ url: `http://app${env.place.path || '/'}` } as Request) : request),
  });
  const shell = createShell(site.runtime.config.web ?? {});

  function refuse(thrown: unknown, context: RequestContext): Response {
    const error =
      thrown instanceof CuecardError
        ? thrown
        : new CuecardError('internal', "Something went wrong. The server's log has the details.");
    const { code, message, fields } = error;
    if (httpStatusOf(code) >= 500 && code !== 'stopping') site.logError(thrown);
    if (code === 'too_many_requests') context.header('retry-after', '60');

    return context.json({ error: { code, message, fields } } satisfies ErrorResponse, httpStatusOf(code));
  }

  if (site.monitor) routes.use(noteRequests(site));
  routes.use(guard([...hosts, site.runtime.config.web?.url || []].flat()));
  site.guest?.addEntrance(routes, site);
  addPageRoutes(routes, site, shell);
  addAssetRoutes(routes, site);
  if (!site.guest) addOpenModuleRoutes(routes, site);
  if (!site.guest) addHealthRoute(routes, site);
  addOidcRoutes(routes, site);
  addSessionRoutes(routes, site);
  site.guest?.addRoutes?.(routes, site);
  addModuleRoutes(routes, site);
  addModulePages(routes, site);
  addRunRoutes(routes, site);
  addPromptRoutes(routes, site);
  addEventRoutes(routes, site);
  addLogRoutes(routes, site);
  addHistoryRoutes(routes, site);
  addApprovalRoutes(routes, site);
  addScheduleRoutes(routes, site);
  addMetricsRoute(routes, site);
  addOpenApiRoute(routes, site);

  return routes.onError(refuse).notFound((context) => {
    const { method, path } = context.req;
    const isPage = method === 'GET' && !/^\/(api|assets)\b/.test(path);

    return isPage
      ? missingPage(shell, context)
      : refuse(new CuecardError('route_not_found', 'There is no such route.'), context);
  });
}
