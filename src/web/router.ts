// Turns route descriptions into a Hono app. No other file registers a handler, so no route can skip the checks here.
import { type Handler, Hono } from 'hono';
import { getPath } from 'hono/utils/url';
import type { Access } from '../access/access.ts';
import { CuecardError, httpStatusOf } from '../base/errors.ts';
import { AlreadyAnswered } from '../run/model/errors.ts';
import type { RunRow } from '../run/model/store.ts';
import { guard } from './guards.ts';
import { recordRequests } from './monitoring/requests.ts';
import type { Params } from './params.ts';
import { readBody, routeNotFound } from './request.ts';
import type { ErrorResponse } from './responses.ts';
import { type Route, splitEndpoint } from './route.ts';
import { assertExpectedUser, currentAccess } from './sign-in/current-user.ts';
import type { Environment, RequestContext, Site } from './site.ts';

/** It has no method that adds a route. */
export type Router = Pick<Hono<Environment>, 'fetch' | 'routes'>;

export interface RouteTable {
  /** Where several match a request, the first serves it. Their order has no effect on who may call them. */
  routes: readonly Route[];
  /** Responds to a GET of an unknown address outside the API. */
  missingPage(context: RequestContext): Response;
}

/** `hosts` are the names that the server answers to, besides local ones. */
export function createRouter(site: Site, { routes, missingPage }: RouteTable, hosts: readonly string[]): Router {
  const { guest } = site;
  const app = new Hono<Environment>({
    getPath: (request, { env } = {}) =>
      getPath(env?.mountPoint ? ({ url: `http://app${env.mountPoint.path || '/'}` } as Request) : request),
  });

  function register(list: readonly Route[]): void {
    for (const route of list)
      if (route.enabled !== false) app.on(...splitEndpoint(route.endpoint), handlerFor(site, route));
  }

  if (site.monitor) app.use(recordRequests(site));
  app.use(guard([...hosts, site.runtime.config.web?.url || []].flat()));
  register(guest?.routes(site) ?? []);
  if (guest?.beforeRouting) app.use(async (context, next) => guest.beforeRouting?.(site, context).then(next));
  register(routes);

  app.onError((error, context) => errorResponse(site, context, error));
  return app.notFound(async (context) => {
    const { method, path } = context.req;
    if (method === 'GET' && !/^\/(api|assets)\b/.test(path)) return missingPage(context);

    // Only a signed-in user learns which API routes exist.
    if (/^\/api(\/|$)/.test(path)) await requireSignIn(site, context);
    return errorResponse(site, context, routeNotFound());
  });
}

/**
 * The checks come in this order: sign-in, the shape of the body, the access rule, the parameters. So a user who may
 * not read a run gets 404, whatever their query holds. A `prompt` rule comes last, because it needs the prompt's id.
 */
function handlerFor(site: Site, route: Route): Handler<Environment> {
  const promptKey = typeof route.access === 'object' && 'prompt' in route.access && route.access.prompt;

  return async (context, next) => {
    if (route.matches && !(await route.matches(context))) return next();

    const { req } = context;
    const access = route.access === 'public' ? undefined : await requireSignIn(site, context, route);
    const json = route.body && (await readBody(context, route.body));
    const params = req.param();
    const promptId = json ? json.promptId : route.query?.promptId && req.query('promptId');

    let run = access && (await checkRule(access, route, params.id ?? '', promptId));
    const query = readParams(route.query, (name) => req.query(name));
    const headers = readParams(route.headers, (name) => req.header(name));
    const body = readParams(route.body, (name) => json?.[name]);
    if (promptKey) run = await access?.prompt(params.id ?? '', String(body[promptKey] ?? query[promptKey]));

    const request = { context, params, query, headers, body, access, run };
    const result = await route.handle(request);
    if (result instanceof Response) return result;

    return route.status === 204 ? context.body(null, 204) : context.json(result as object, route.status);
  };
}

async function requireSignIn(site: Site, context: RequestContext, route?: Route): Promise<Access> {
  const access = await currentAccess(site, context);
  context.set('user', access.user);
  assertExpectedUser(context, access.user);
  if (site.guest?.afterSignIn) await site.guest.afterSignIn(site, context, route);

  return access;
}

/** Throws if a `roles` or `run` rule denies the request. Returns the run that a `run` rule has found. */
async function checkRule(
  access: Access,
  { endpoint, access: rule }: Route,
  id: string,
  promptId: unknown,
): Promise<RunRow | undefined> {
  if (typeof rule !== 'object') return undefined;
  if ('roles' in rule) await access.assertOpen(endpoint, rule.roles);

  return 'run' in rule ? access.run(id, rule.run, typeof promptId === 'string' ? promptId : undefined) : undefined;
}

function readParams(declared: Params | undefined, find: (name: string) => unknown): Record<string, unknown> {
  const values: Record<string, unknown> = {};
  for (const [name, param] of Object.entries(declared ?? {})) values[name] = param.read(find(name), name);

  return values;
}

function errorResponse(site: Site, context: RequestContext, thrown: unknown): Response {
  const { code, message, fields } =
    thrown instanceof CuecardError
      ? thrown
      : new CuecardError('internal', "Something went wrong. The server's log has the details.");
  if (httpStatusOf(code) >= 500 && code !== 'stopping') site.logError(thrown);
  if (code === 'too_many_requests') context.header('retry-after', '60');

  const answeredBy = thrown instanceof AlreadyAnswered ? thrown.answer.by.name : undefined;
  return context.json({ error: { code, message, fields, answeredBy } } satisfies ErrorResponse, httpStatusOf(code));
}
