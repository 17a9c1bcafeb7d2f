import { CuecardError } from '../../errors.ts';
import { type KeyKinds, keyProblem } from '../../output/keys.ts';
import { quote } from '../../output/wording.ts';
import { refuse } from '../hub.ts';
import { mapValues } from '../values.ts';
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

/** A null stands for empty text, which clears a path or a transformer. */
export async function readBody<Body>(request: Request, keys: KeyKinds<Body>, required: string[] = []): Promise<Body> {
  if (!/^application\/json\b/i.test(request.headers.get('content-type') ?? ''))
    throw new CuecardError('request_invalid', 'Send JSON, with "Content-Type: application/json".');

  const given: unknown = await request.json();
  const isObject = typeof given === 'object' && given !== null && !Array.isArray(given);
  const body = isObject ? mapValues(given as Record<string, unknown>, (value) => value ?? '') : given;
  const problem = keyProblem(body, keys);
  if (problem) refuse(`In the body, ${problem}`);

  const absent = required.find((key) => !Object.hasOwn(body as object, key));
  return absent ? refuse(`The body needs ${quote(absent)}.`, absent) : (body as Body);
}
