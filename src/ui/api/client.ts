// Calls to the HTTP API, typed by the server's own route descriptions. A wrong path, query or body does not compile.
import type { Api } from '../../web/api.ts';
import type { Param, ValuesOf } from '../../web/params.ts';
import type { JsonOf, PathValues } from '../../web/route.ts';
import { resolve } from '../addresses.ts';
import { send } from './request.ts';

export type ResponseOf<Key extends keyof Api> = JsonOf<Api[Key]>;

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
type Input<Key extends keyof Api> = PathValues<Key> &
  Part<'query', NonNullable<Api[Key]['query']>> &
  Part<'headers', NonNullable<Api[Key]['headers']>> &
  Part<'body', NonNullable<Api[Key]['body']>> & { signal?: AbortSignal };

type Arguments<Key extends keyof Api> =
  Record<never, never> extends Input<Key> ? [input?: Input<Key>] : [input: Input<Key>];

/** The address of a route, for a link or a request that is not JSON. */
export function urlOf<Key extends keyof Api>(key: Key, ...[input]: Arguments<Key>): string {
  const values: Record<string, unknown> & { query?: object } = Object(input);
  const path = key.replace(/^\w+ \//, '').replace(/:(\w+)/g, (_, name) => encodeURIComponent(String(values[name])));

  return resolve(path, values.query);
}

/** Calls a route such as `GET /api/runs/:id`, and resolves to its JSON. It rejects with an `ApiError`. */
export async function call<Key extends keyof Api>(key: Key, ...input: Arguments<Key>): Promise<ResponseOf<Key>> {
  const { body = {}, headers, signal }: { body?: object; headers?: object; signal?: AbortSignal } = Object(input[0]);
  const [method] = key.split(' ');
  const isPost = method === 'POST';
  const response = await send(urlOf(key, ...input), {
    method,
    headers: { accept: 'application/json', ...(isPost && { 'content-type': 'application/json' }), ...headers },
    body: isPost ? JSON.stringify(body) : undefined,
    signal,
  });

  return response.status === 204 ? (undefined as never) : response.json();
}
