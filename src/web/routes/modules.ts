// The routes that modules add.
import type { ModuleRoute } from '../../app/config/module.ts';
import { CuecardError } from '../../base/errors.ts';
import { toJson } from '../../base/json.ts';
import type { Actor } from '../../command/actor.ts';
import { CommandExit } from '../../command/exits.ts';
import { LARGEST_BODY, readBytes } from '../request.ts';
import type { RequestContext, Routes, Site } from '../site.ts';
import { currentAccess } from './session.ts';

export function pathOfRoute(module: string, { path, absolute }: ModuleRoute): string {
  return absolute ? path : `/api/modules/${module}${path}`.replace(/\/$/, '');
}

/** These go before signing in: the public routes, and the others for a sender whom they know themselves. */
export function addOpenModuleRoutes(routes: Routes, site: Site): void {
  for (const { name: module, routes: declared = [] } of site.runtime.modules) {
    for (const route of declared.filter((each) => each.public || each.authenticate)) {
      routes.on(route.method, pathOfRoute(module, route), async (context, next) => {
        const { url, method, headers } = context.req.raw;
        const identify = (): unknown => route.authenticate?.(new Request(url, { method, headers }));
        const user = route.authenticate && (await site.runtime.hooks.runAlone({ module, title: route.path }, identify));
        if (user) context.set('user', user as Actor);

        return user || route.public ? serveRoute(site, module, route, context) : next();
      });
    }
  }
}

export function addModuleRoutes(routes: Routes, site: Site): void {
  for (const { name: module, routes: declared = [] } of site.runtime.modules) {
    for (const route of declared.filter((each) => !each.public && !(each.absolute && site.guest))) {
      const path = pathOfRoute(module, route);
      routes.on(route.method, path, async (context) => {
        // Only the paths under /api have been through signing in.
        const access = route.absolute ? await currentAccess(site, context) : context.get('access');
        context.set('user', access.user);
        await access.assertOpen(`${route.method} ${path}`, route.roles);

        return serveRoute(site, module, route, context);
      });
    }
  }
}

/** A `CommandError` is meant for the user. Any other error is only logged. */
export function refuseInWords(error: unknown): never {
  throw error instanceof CommandExit ? new CuecardError('input_invalid', error.message) : error;
}

async function serveRoute(
  { runtime }: Site,
  module: string,
  route: ModuleRoute,
  context: RequestContext,
): Promise<Response> {
  const { url, method, headers, signal } = context.req.raw;
  const body = ['GET', 'HEAD'].includes(method) ? null : await readBytes(context, route.maxBodySize ?? LARGEST_BODY);
  const request = new Request(url, { method, headers, signal, body });
  Object.defineProperty(request, 'json', { value: () => Request.prototype.json.call(request).catch(refuseBody) });
  const handle = (): unknown => route.handle(request, { params: context.req.param(), user: context.get('user') });

  const returned = await runtime.hooks
    .runAlone({ module, title: `${method} ${route.path}` }, handle)
    .catch(refuseInWords);
  if (returned instanceof Response) return context.newResponse(returned.body, returned);

  return returned === undefined ? context.body(null, 204) : context.json(toJson(returned) as object);
}

/** A body that is not JSON is the sender's mistake, and not the server's. */
function refuseBody(error: unknown): never {
  throw error instanceof SyntaxError ? new CuecardError('request_invalid', 'The body is not valid JSON.') : error;
}
