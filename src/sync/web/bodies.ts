import { type KeyKinds, keyProblem } from '../../base/keys.ts';
import { isObject, mapValues } from '../../base/objects.ts';
import { quote } from '../../base/wording.ts';
import { assertJson } from '../../web/request.ts';
import { refuse } from '../engine.ts';
import type { AssignmentBody, NewPlatformBody, NewSyncBody, PlatformBody, SyncBody } from './shapes.ts';

export const PLATFORM_KEYS: KeyKinds<PlatformBody> = {
  url: ['string'],
  path: ['string'],
  paused: ['boolean'],
  primary: ['boolean'],
  secret: ['string'],
};
export const NEW_PLATFORM_KEYS: KeyKinds<NewPlatformBody> = { ...PLATFORM_KEYS, name: ['string'] };

export const SYNC_KEYS: KeyKinds<SyncBody> = {
  targetTable: ['string'],
  enabled: ['boolean'],
  identifier: ['list'],
  map: ['object'],
  exclude: ['list'],
  filter: ['list'],
  ifExists: ['string'],
  transformer: ['string'],
  related: ['list'],
  assigned: ['boolean'],
};
export const NEW_SYNC_KEYS: KeyKinds<NewSyncBody> = {
  ...SYNC_KEYS,
  source: ['string'],
  table: ['string'],
  target: ['string'],
  copy: ['boolean'],
};

export const ASSIGNMENT_KEYS: KeyKinds<AssignmentBody> = { platforms: ['list'] };

/** A null becomes empty text, which clears a path or a transformer. */
export async function readBody<Body>(request: Request, keys: KeyKinds<Body>, required: string[] = []): Promise<Body> {
  assertJson(request.headers.get('content-type'));

  const given: unknown = await request.json();
  const body = isObject(given) ? mapValues(given, (value) => value ?? '') : given;
  const problem = keyProblem(body, keys);
  if (problem) refuse(`In the body, ${problem}`);

  const absent = required.find((key) => !Object.hasOwn(body as object, key));
  return absent ? refuse(`The body needs ${quote(absent)}.`, absent) : (body as Body);
}
