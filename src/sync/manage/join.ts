// Links a platform to its primary with a one-time token. Both ends derive the link's secret from the token and a nonce,
// so the secret itself is never sent.
import { CuecardError } from '../../base/errors.ts';
import { deriveSecret, newSecret } from '../../notifications/signature.ts';
import { refuse, type SyncEngine } from '../engine.ts';
import type { Platform } from '../state/model.ts';
import { urlProblem } from '../wire/address.ts';
import { CallFailure, messageFor, post } from '../wire/call.ts';
import { seal, unseal } from '../wire/secrets.ts';
import { draftPlatform, editPlatform, type PlatformChanges, storePlatform } from './platforms.ts';

const PREFIX = 'join_';
const TOKEN_LIFETIME = 24 * 60 * 60 * 1000;

/** Resolves to the token. A platform that is known already keeps its secret until the token is used. */
export async function invite(engine: SyncEngine, name: string, changes: PlatformChanges): Promise<string> {
  const { primary, url, path, platform: own } = engine.settings;
  if (!primary) refuse('Only a primary invites. Set sync.primary in the config, or use sync:platforms:add.');
  if (!url || urlProblem(url, true)) refuse('The token must say where this platform is. Set sync.url in the config.');

  const code = newSecret();
  const invitation = { sealed: seal(engine, name, [code]), expiresAt: Date.now() + TOKEN_LIFETIME };
  if (await engine.documents.find('platform', name)) await editPlatform(engine, name, changes);
  else await storePlatform(engine, await draftPlatform(engine, name, changes));
  await engine.documents.update('platform', name, (platform) => ({ ...platform, invitation }));

  return PREFIX + Buffer.from(JSON.stringify([own, url, path, name, code])).toString('base64url');
}

/** Runs at the primary, for a `join` message that was signed with the token. */
export async function acceptJoin(engine: SyncEngine, { name, invitation }: Platform, nonce: string): Promise<object> {
  const sealed = seal(engine, name, [deriveSecret(unseal(engine, name, invitation?.sealed), nonce)]);
  const admitted = await engine.documents.update('platform', name, (now) =>
    now.invitation?.sealed === invitation?.sealed ? { ...now, invitation: null, sealed } : undefined,
  );
  if (!admitted) throw new CuecardError('unauthenticated', 'The token has been used.');

  return {};
}

/** Resolves to the primary's name. */
export async function join(engine: SyncEngine, token: string): Promise<string> {
  const [name, url, path, invited, code] = readToken(token.trim());
  const { platform: own } = engine.settings;
  if (invited !== own) refuse(`This token is for a platform called ${invited}, and this one is ${own}.`, 'token');

  const draft = await draftPlatform(engine, name, { url, path, primary: true });
  const nonce = newSecret();
  await post(engine, draft, [code], messageFor(engine, name, 'join', { nonce })).catch((error: unknown) => {
    if (error instanceof CallFailure && error.status === 401 && !error.message.includes('clock'))
      refuse(`The token has been used or replaced, or has expired. Invite ${own} again at ${name}.`, 'token');
    throw error;
  });

  await engine.documents.put('platform', name, { ...draft, sealed: seal(engine, name, [deriveSecret([code], nonce)]) });
  return name;
}

function readToken(token: string): [string, string, string, string, string] {
  try {
    const parts = JSON.parse(Buffer.from(token.slice(PREFIX.length), 'base64url').toString());
    if (token.startsWith(PREFIX) && parts.length === 5 && parts.every((part: unknown) => typeof part === 'string'))
      return parts;
  } catch {
    // Ignore the parser's error, which would quote the token.
  }

  return refuse(
    `This is not a whole token. Copy all that sync:platforms:invite has shown, from "${PREFIX}" on.`,
    'token',
  );
}
