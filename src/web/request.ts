// Reads the body of a request, within limits.

import { CuecardError } from '../base/errors.ts';
import { keyProblem } from '../base/keys.ts';
import { isObject } from '../base/objects.ts';
import { formatSize } from '../output/amounts.ts';
import { bodyChangeOf } from './mount/node.ts';
import type { Params } from './params.ts';
import type { RequestContext } from './site.ts';

export const MAX_BODY_SIZE = 1024 * 1024;
const MAX_BODY_DEPTH = 32;
/** JSON Schema's types, as `keyProblem` names them. */
const KINDS = { string: ['string'], boolean: ['boolean'], object: ['object'], array: ['list'] } as const;

export function routeNotFound(): CuecardError {
  return new CuecardError('route_not_found', 'There is no such route.');
}

export function refuseRequest(problem: string): never {
  throw new CuecardError('request_invalid', problem);
}

/** This guards against CSRF: another site cannot send this type without a CORS preflight. */
export function assertJson(contentType: string | null | undefined): void {
  if (!/^application\/json\b/i.test(contentType ?? ''))
    refuseRequest('Send JSON, with "Content-Type: application/json".');
}

/** Reads a JSON object, and checks that it has only the declared keys, each null or of its schema's type. */
export async function readBody(context: RequestContext, declared: Params): Promise<Record<string, unknown>> {
  assertJson(context.req.header('content-type'));

  const body = parse(new TextDecoder().decode(await readBytes(context, MAX_BODY_SIZE)));
  if (!isObject(body)) refuseRequest('The body must be a JSON object.');
  if (depthOf(body) > MAX_BODY_DEPTH) refuseRequest(`The body is nested more than ${MAX_BODY_DEPTH} deep.`);

  const typed = Object.entries(declared).filter(([, { schema }]) => schema.type);
  const kinds = Object.fromEntries(typed.map(([key, { schema }]) => [key, KINDS[schema.type as keyof typeof KINDS]]));
  const isUntyped = (key: string): boolean => Object.hasOwn(declared, key) && !Object.hasOwn(kinds, key);
  const checked = Object.entries(body).filter(([key, value]) => value !== null && !isUntyped(key));
  const problem = keyProblem(Object.fromEntries(checked), kinds);
  if (problem) refuseRequest(`In the body, ${problem}`);

  return body as Record<string, unknown>;
}

/** Reads any JSON value, whatever the content type says. An empty body is null. Not for a route that a cookie opens. */
export async function readAnyJson(context: RequestContext, maxSize: number): Promise<unknown> {
  const text = new TextDecoder().decode(await readBytes(context, maxSize));

  return text.trim() === '' ? null : parse(text);
}

/** Throws if the host's middleware has consumed the body. One that it parsed is restored, though not `exactly`. */
export function assertBody({ req, env }: RequestContext, { exactly }: { exactly: boolean }): void {
  const change = req.raw.bodyUsed ? 'lost' : bodyChangeOf(env?.incoming);
  if (change === 'lost' || (change && exactly))
    throw new CuecardError('body_consumed', "The host's middleware has read this body. Mount the console before it.");
}

export async function readBytes(context: RequestContext, maxSize: number): Promise<Uint8Array<ArrayBuffer>> {
  assertBody(context, { exactly: false });

  const { req } = context;
  const tooLarge = (): CuecardError =>
    new CuecardError('request_too_large', `The body is larger than ${formatSize(maxSize)}.`);
  if (Number(req.header('content-length')) > maxSize) throw tooLarge();
  if (req.header('content-length')) return new Uint8Array(await req.arrayBuffer());

  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of req.raw.body?.values({ preventCancel: true }) ?? []) {
    size += chunk.length;
    if (size > maxSize) throw tooLarge();
    chunks.push(chunk);
  }

  return Buffer.concat(chunks);
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    // The parser's message quotes the body, which may hold a password.
    return refuseRequest('The body is not valid JSON.');
  }
}

function depthOf(value: object): number {
  let depth = 0;
  for (let level = [value]; level.length > 0 && depth <= MAX_BODY_DEPTH; depth++) {
    level = level.flatMap((each) =>
      Object.values(each).filter((member) => typeof member === 'object' && member !== null),
    );
  }

  return depth;
}
