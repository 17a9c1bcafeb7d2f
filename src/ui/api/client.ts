// Calls to the HTTP API, typed by the server's own route descriptions. A wrong path, query or body does not compile.
import type { Api } from '../../web/api.ts';
import type { Param, ValuesOf } from '../../web/params.ts';
import type { JsonOf, PathValues } from '../../web/route.ts';
import { resolve } from '../addresses.ts';
import { send, userHeader } from './request.ts';

export type ResponseOf<Endpoint extends keyof Api> = JsonOf<Api[Endpoint]>;

type RequiredKeys<Params> = {
  [Name in keyof Params]: Params[Name] extends Param<unknown, true> ? Name : never;
}[keyof Params];
type Sent<Params> = Partial<ValuesOf<Params>> & Pick<ValuesOf<Params>, RequiredKeys<Params>>;

/** `{ query: … }`, for example. It is optional if all its values are, and absent if the route declares none. */
type Part<Name extends string, Params> = [keyof Params] extends [never]
  ? unknown
  : [RequiredKeys<Params>] extends [never]
    ? { [Key in Name]?: Sent<Params> }
    : { [Key in Name]: Sent<Params> };

/** The values of the path's `:name` segments, and the rest of the request. */
export type Input<Endpoint extends keyof Api> = PathValues<Endpoint> &
  Part<'query', NonNullable<Api[Endpoint]['query']>> &
  Part<'headers', NonNullable<Api[Endpoint]['headers']>> &
  Part<'body', NonNullable<Api[Endpoint]['body']>> & { signal?: AbortSignal };

export type Arguments<Endpoint extends keyof Api> =
  Record<never, never> extends Input<Endpoint> ? [input?: Input<Endpoint>] : [input: Input<Endpoint>];

/** The address of a route, for a link or a request that is not JSON. */
export function urlOf<Endpoint extends keyof Api>(endpoint: Endpoint, ...[input]: Arguments<Endpoint>): string {
  const values: Record<string, unknown> & { query?: object } = Object(input);
  const path = endpoint
    .replace(/^\w+ \//, '')
    .replace(/:(\w+)/g, (_, name) => encodeURIComponent(String(values[name])));

  return resolve(path, values.query);
}

/** Calls a route such as `GET /api/runs/:id`, and resolves to its JSON. It rejects with an `ApiError`. */
export async function call<Endpoint extends keyof Api>(
  endpoint: Endpoint,
  ...input: Arguments<Endpoint>
): Promise<ResponseOf<Endpoint>> {
  const { body = {}, headers, signal }: { body?: object; headers?: object; signal?: AbortSignal } = Object(input[0]);
  const [method] = endpoint.split(' ');
  const isPost = method === 'POST';
  const response = await send(urlOf(endpoint, ...input), {
    method,
    headers: {
      accept: 'application/json',
      ...(isPost && { 'content-type': 'application/json' }),
      ...(endpoint !== 'GET /api/session' && userHeader()),
      ...headers,
    },
    body: isPost ? JSON.stringify(body) : undefined,
    signal,
  });

  return response.status === 204 ? (undefined as never) : response.json();
}
