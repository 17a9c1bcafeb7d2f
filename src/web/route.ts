// A route is described once. From its description, router.ts checks access and validates the request,
// openapi/document.ts writes its operation, and ui/api/client.ts types the browser's calls.
import type { Access } from '../access/access.ts';
import type { RunOperation } from '../access/rules.ts';
import type { ModuleRoute } from '../app/config/module.ts';
import type { RunRow } from '../run/model/store.ts';
import type { Params, Schema, ValuesOf } from './params.ts';
import type { RequestContext } from './site.ts';

/** Who may call a route. Without a rule, any signed-in user may. */
export type AccessRule =
  /** Anybody, without signing in. */
  | 'public'
  /** Users who have one of the roles, if any are listed, and whom `web.authorize` lets `open` the route. */
  | { roles: readonly string[] }
  /** Users who may do this with the run `:id`, and with the prompt `promptId` if the route takes one. */
  | { run: RunOperation }
  /** Users who may answer a prompt of the run `:id`. This is the key of the body or query that names the prompt. */
  | { prompt: string };

/** The values of the `:name` segments of a path. */
export type PathValues<Path> = Path extends `${string}:${infer Rest}`
  ? Rest extends `${infer Name}/${infer Tail}`
    ? Record<Name, string> & PathValues<Tail>
    : Record<Rest, string>
  : unknown;

/** What a handler gets once the request has passed its access rule and its validation. */
type CheckedRequest<Path, Query, Headers, Body, Rule> = {
  context: RequestContext;
  params: PathValues<Path>;
  query: ValuesOf<Query>;
  headers: ValuesOf<Headers>;
  body: ValuesOf<Body>;
} & (Rule extends 'public' ? unknown : { access: Access }) &
  (Rule extends { run: RunOperation } | { prompt: string } ? { run: RunRow } : unknown);

/** The parts of a description that have no effect on types. */
interface RouteOptions {
  summary: string;
  /** False leaves the route out of this server. */
  enabled?: boolean;
  /** Called before all checks. False passes the request on to the next route with that path. */
  matches?(context: RequestContext): boolean | Promise<boolean>;
  /** For a body that has several forms: the keys of each. */
  bodyVariants?: string[][];
  /** The media type of a body that is not a JSON object. The handler reads that body itself. */
  consumes?: string | undefined;
  isBodyOptional?: boolean;
  /** The status of what the handler returns, 200 by default. */
  status?: 200 | 201 | 202 | 204 | 303 | 405;
  /** What each further status with the same body means. */
  otherStatuses?: Record<number, string>;
  /** Schemas by media type, for a handler that returns a `Response`. */
  produces?: Record<string, Schema>;
  /** What each further status without a body means. */
  emptyStatuses?: Record<number, string>;
  /** What each error status means. Those that follow from the access rule and the parameters need no entry. */
  errors?: Record<number, string>;
}

export interface Route<
  Id = string,
  Endpoint = string,
  Query = Params,
  Headers = Params,
  Body = Params,
  Rule = AccessRule | undefined,
  Result = unknown,
> extends RouteOptions {
  /** The OpenAPI operation id. A route with null is left out of the document. */
  id: Id | null;
  /** The method and the path, such as `GET /api/runs/:id`. */
  endpoint: Endpoint;
  access?: Rule;
  query?: Query;
  headers?: Headers;
  /** The keys of a JSON object. */
  body?: Body;
  /** Returns a `Response`, or data to send as JSON. The build derives the response's schema from the data's type. */
  handle(request: CheckedRequest<Endpoint, Query, Headers, Body, Rule>): Result | Promise<Result>;
}

/** The JSON that a route responds with, or `never` if it has none. */
export type JsonOf<Described extends Route> = Exclude<Awaited<ReturnType<Described['handle']>>, Response | undefined>;

type None = Record<never, never>;

/** Infers the types of a description, so that its handler and the browser's calls are checked against it. */
export function route<
  const Id extends string,
  const Endpoint extends `${ModuleRoute['method']} ${string}`,
  Result,
  Query extends Params = None,
  Headers extends Params = None,
  Body extends Params = None,
  const Rule extends AccessRule | undefined = undefined,
>(
  endpoint: Endpoint,
  description: Omit<Route<Id, Endpoint, Query, Headers, Body, Rule, Result>, 'endpoint'>,
): NoInfer<Route<Id, Endpoint, Query, Headers, Body, Rule, Result>> {
  return { ...description, endpoint };
}

export function splitEndpoint(endpoint: string): [method: string, path: string] {
  const space = endpoint.indexOf(' ');

  return [endpoint.slice(0, space), endpoint.slice(space + 1)];
}
