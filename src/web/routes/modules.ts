// The routes that modules add.

import type { ModuleRoute } from '../../app/config/module.ts';
import { CuecardError } from '../../base/errors.ts';
import { toJson } from '../../base/json.ts';
import type { Actor } from '../../command/actor.ts';
import { CommandExit } from '../../command/exits.ts';
import { MAX_BODY_SIZE, readBytes } from '../request.ts';
import type { Route } from '../route.ts';
import type { RequestContext, Site } from '../site.ts';

export function moduleRoutes(site: Site): Route[] {
  return site.runtime.modules.flatMap(({ name, routes = [] }) => routes.flatMap((each) => describe(site, name, each)));
}

function describe(site: Site, module: string, declared: ModuleRoute): Route[] {
  const { method, absolute, roles = [], public: isPublic = false } = declared;
  const path = absolute ? declared.path : `/api/modules/${module}${declared.path}`.replace(/\/$/, '');
  const described: Route = {
    id: `${method} ${path}`,
    endpoint: `${method} ${path}`,
    summary: `A route of the module ${module}`,
    access: isPublic ? 'public' : { roles },
    enabled: !(site.guest && (isPublic || absolute)),
    consumes: method === 'GET' || method === 'DELETE' ? undefined : '*/*',
    produces: { '*/*': {} },
    emptyStatuses: { 204: 'It has nothing to give.' },
    handle: ({ context }) => serveRoute(site, module, declared, context),
  };
  if (!declared.authenticate) return [described];

  async function authenticate(context: RequestContext): Promise<boolean> {
    const { url, method, headers } = context.req.raw;
    const identify = (): unknown => declared.authenticate?.(new Request(url, { method, headers }));
    const user = await site.runtime.hooks.runAlone({ module, title: declared.path }, identify);
    if (user) context.set('user', user as Actor);

    return Boolean(user) || isPublic;
  }

  // A sender whom the module knows needs neither sign-in nor roles. All others fall through to the usual route.
  return [{ ...described, id: null, access: 'public', enabled: !site.guest, matches: authenticate }, described];
}

/** A `CommandError` is meant for the user. Any other error is only logged. */
export function rethrowForUser(error: unknown): never {
  throw error instanceof CommandExit ? new CuecardError('input_invalid', error.message) : error;
}

async function serveRoute(
  { runtime }: Site,
  module: string,
  route: ModuleRoute,
  context: RequestContext,
): Promise<Response> {
  const { url, method, headers, signal } = context.req.raw;
  const body = ['GET', 'HEAD'].includes(method) ? null : await readBytes(context, route.maxBodySize ?? MAX_BODY_SIZE);
  const request = new Request(url, { method, headers, signal, body });
  Object.defineProperty(request, 'json', { value: () => Request.prototype.json.call(request).catch(refuseBody) });
  const handle = (): unknown => route.handle(request, { params: context.req.param(), user: context.get('user') });

  const returned = await runtime.hooks
    .runAlone({ module, title: `${method} ${route.path}` }, handle)
    .catch(rethrowForUser);
  if (returned instanceof Response) return context.newResponse(returned.body, returned);

  return returned === undefined ? context.body(null, 204) : context.json(toJson(returned) as object);
}

/** A body that is not JSON is the sender's mistake, and not the server's. */
function refuseBody(error: unknown): never {
  throw error instanceof SyntaxError ? new CuecardError('request_invalid', 'The body is not valid JSON.') : error;
}
