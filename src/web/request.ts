// Reading what a request holds. Whatever is wrong with it is refused in words.

import { CuecardError } from '../base/errors.ts';
import { formatSize } from '../output/amounts.ts';
import { type KeyKinds, keyProblem } from '../output/keys.ts';
import { isObject } from '../output/objects.ts';
import { damageTo } from './mount/node.ts';
import type { RequestContext } from './site.ts';

export const LARGEST_BODY = 1024 * 1024;
const DEEPEST_BODY = 32;

export function refuseRequest(problem: string): never {
  throw new CuecardError('request_invalid', problem);
}

/** A form on another site cannot send this type without asking first. */
export function assertJson(contentType: string | null | undefined): void {
  if (!/^application\/json\b/i.test(contentType ?? ''))
    refuseRequest('Send JSON, with "Content-Type: application/json".');
}

/** A JSON object with the given keys. The `free` ones may hold anything. */
export async function readBody<Body extends object>(
  context: RequestContext,
  keys: Partial<KeyKinds<Body>>,
  free: readonly string[] = [],
): Promise<Partial<Body>> {
  assertJson(context.req.header('content-type'));

  const body = parse(new TextDecoder().decode(await readBytes(context, LARGEST_BODY)));
  if (!isObject(body)) refuseRequest('The body must be a JSON object.');
  if (depthOf(body) > DEEPEST_BODY) refuseRequest(`The body is nested more than ${DEEPEST_BODY} deep.`);

  const checked = Object.entries(body).filter(([key, value]) => !free.includes(key) && value !== null);
  const problem = keyProblem(Object.fromEntries(checked), keys as KeyKinds<Body>);
  if (problem) refuseRequest(`In the body, ${problem}`);

  return body as Partial<Body>;
}

/** A number in the query, or undefined if it is not there. A larger one than `most` counts as `most`. */
export function readNumber(
  context: RequestContext,
  name: string,
  most = Number.MAX_SAFE_INTEGER,
  given = context.req.query(name),
): number | undefined {
  if (!given) return undefined;
  if (!/^\d+(\.\d+)?$/.test(given)) refuseRequest(`"${name}" must be a number, 0 or more.`);

  return Math.min(Number(given), most);
}

/** As `readNumber`, for a whole number that counts from 1. */
export function readCount(context: RequestContext, name: string, most?: number): number | undefined {
  const count = readNumber(context, name, most);
  if (count !== undefined && count < 1) refuseRequest(`"${name}" must be 1 or more.`);

  return count && Math.floor(count);
}

/** Refuses a body that the host has read. One that it has parsed will do, unless it is needed `exactly`. */
export function assertBody({ req, env }: RequestContext, { exactly }: { exactly: boolean }): void {
  const damage = req.raw.bodyUsed ? 'lost' : damageTo(env?.incoming);
  if (damage === 'lost' || (damage && exactly))
    throw new CuecardError('body_consumed', "The host's middleware has read this body. Mount the console before it.");
}

export async function readBytes(context: RequestContext, largest: number): Promise<Uint8Array<ArrayBuffer>> {
  assertBody(context, { exactly: false });

  const { req } = context;
  const tooLarge = (): CuecardError =>
    new CuecardError('request_too_large', `The body is larger than ${formatSize(largest)}.`);
  if (Number(req.header('content-length')) > largest) throw tooLarge();
  if (req.header('content-length')) return new Uint8Array(await req.arrayBuffer());

  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of req.raw.body?.values({ preventCancel: true }) ?? []) {
    size += chunk.length;
    if (size > largest) throw tooLarge();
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
  for (let level = [value]; level.length > 0 && depth <= DEEPEST_BODY; depth++) {
    level = level.flatMap((each) =>
      Object.values(each).filter((member) => typeof member === 'object' && member !== null),
    );
  }

  return depth;
}
