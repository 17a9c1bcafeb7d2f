// A one-time token links a new platform to its primary. Both work the link's secret out, so it never travels.
import { CuecardError } from '../../base/errors.ts';
import { deriveSecret, newSecret } from '../../notifications/signature.ts';
import { type Hub, refuse } from '../hub.ts';
import type { Platform } from '../state/model.ts';
import { urlProblem } from '../wire/address.ts';
import { CallFailure, messageFor, post } from '../wire/call.ts';
import { seal, unseal } from '../wire/secrets.ts';
import { draftPlatform, editPlatform, type PlatformChanges, storePlatform } from './platforms.ts';

const PREFIX = 'join_';
const GOOD_FOR = 24 * 60 * 60 * 1000;

/** Resolves to the token. A platform that is known already keeps its secret until the token is used. */
export async function invite(hub: Hub, name: string, changes: PlatformChanges): Promise<string> {
  const { primary, url, path, platform: own } = hub.settings;
  if (!primary) refuse('Only a primary invites. Set sync.primary in the config, or use sync:platforms:add.');
  if (!url || urlProblem(url, true)) refuse('The token must say where this platform is. Set sync.url in the config.');

  const code = newSecret();
  const invitation = { sealed: seal(hub, name, [code]), expiresAt: Date.now() + GOOD_FOR };
  if (await hub.documents.find('platform', name)) await editPlatform(hub, name, changes);
  else await storePlatform(hub, await draftPlatform(hub, name, changes));
  await hub.documents.update('platform', name, (platform) => ({ ...platform, invitation }));

  return PREFIX + Buffer.from(JSON.stringify([own, url, path, name, code])).toString('base64url');
}

/** At the primary, for a message that the token has signed. */
export async function admit(hub: Hub, { name, invitation }: Platform, nonce: string): Promise<object> {
  const sealed = seal(hub, name, [deriveSecret(unseal(hub, name, invitation?.sealed), nonce)]);
  const admitted = await hub.documents.update('platform', name, (now) =>
    now.invitation?.sealed === invitation?.sealed ? { ...now, invitation: null, sealed } : undefined,
  );
  if (!admitted) throw new CuecardError('unauthenticated', 'The token has been used.');

  return {};
}

/** Resolves to the primary's name. */
export async function join(hub: Hub, token: string): Promise<string> {
  const [name, url, path, invited, code] = readToken(token.trim());
  const { platform: own } = hub.settings;
  if (invited !== own) refuse(`This token is for a platform called ${invited}, and this one is ${own}.`, 'token');

  const draft = await draftPlatform(hub, name, { url, path, primary: true });
  const nonce = newSecret();
  await post(hub, draft, [code], messageFor(hub, name, 'join', { nonce })).catch((error: unknown) => {
    if (error instanceof CallFailure && error.status === 401 && !error.message.includes('clock'))
      refuse(`The token has been used or replaced, or has expired. Invite ${own} again at ${name}.`, 'token');
    throw error;
  });

  await hub.documents.put('platform', name, { ...draft, sealed: seal(hub, name, [deriveSecret([code], nonce)]) });
  return name;
}

function readToken(token: string): [string, string, string, string, string] {
  try {
    const parts = JSON.parse(Buffer.from(token.slice(PREFIX.length), 'base64url').toString());
    if (token.startsWith(PREFIX) && parts.length === 5 && parts.every((part: unknown) => typeof part === 'string'))
      return parts;
  } catch {
    // It is refused below, without the parser's quotation of it.
  }

  return refuse(
    `This is not a whole token. Copy all that sync:platforms:invite has shown, from "${PREFIX}" on.`,
    'token',
  );
}
