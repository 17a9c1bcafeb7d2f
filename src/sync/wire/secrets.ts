// The secrets of a link. After a rotation there are two, until the other end is seen to have the new one.
import { CuecardError, hasCode } from '../../base/errors.ts';
import { deriveSecret } from '../../notifications/signature.ts';
import type { Hub } from '../hub.ts';
import type { Platform } from '../state/model.ts';

export function seal({ cipher }: Hub, platform: string, secrets: readonly string[]): string {
  return Buffer.from(cipher.seal(secrets, `sync ${platform}`)).toString('base64');
}

export function unseal({ cipher }: Hub, platform: string, sealed: string | null | undefined): string[] {
  try {
    return sealed ? cipher.open(Buffer.from(sealed, 'base64'), `sync ${platform}`) : [];
  } catch (error) {
    if (!hasCode(error, 'key_invalid')) throw error;

    const fix = 'Give CUECARD_KEY the key that it was stored with, or replace it with sync:platforms:rotate --now.';
    throw new CuecardError('key_invalid', `The secret of the platform ${platform} cannot be decrypted. ${fix}`);
  }
}

/** Newest first. */
export function secretsOf(hub: Hub, { name, sealed }: Platform): string[] {
  return unseal(hub, name, sealed);
}

/** Of two earlier secrets the older stays, since that is the one which the other end is known to have. */
export function withSecret(hub: Hub, platform: Platform, secret: string): Platform {
  const earlier = secretsOf(hub, platform);
  if (earlier[0] === secret) return platform;

  return { ...platform, sealed: seal(hub, platform.name, [...new Set([secret, ...earlier.slice(-1)])]) };
}

export async function retireOldSecret(hub: Hub, platform: Platform): Promise<void> {
  const secrets = secretsOf(hub, platform);
  if (secrets.length < 2) return;

  await hub.documents.update('platform', platform.name, (current) =>
    current.sealed === platform.sealed
      ? { ...current, sealed: seal(hub, platform.name, secrets.slice(0, 1)) }
      : undefined,
  );
}

/** The token with which `holder` reads its links at the other end. */
export function apiTokenOf(holder: string, secret: string): string {
  const proof = Buffer.from(deriveSecret([secret], `api ${holder}`).slice(-44), 'base64').toString('base64url');

  return `platform.${holder}.${proof}`;
}
