// The encrypted secrets of a link. During a rotation there are two, until the other end has used the new one.
import { CuecardError, hasCode } from '../../base/errors.ts';
import { deriveSecret } from '../../notifications/signature.ts';
import type { SyncEngine } from '../engine.ts';
import type { Platform } from '../state/model.ts';

export function seal({ cipher }: Pick<SyncEngine, 'cipher'>, platform: string, secrets: readonly string[]): string {
  return Buffer.from(cipher.seal(secrets, `sync ${platform}`)).toString('base64');
}

export function unseal(
  { cipher }: Pick<SyncEngine, 'cipher'>,
  platform: string,
  sealed: string | null | undefined,
): string[] {
  try {
    return sealed ? cipher.open(Buffer.from(sealed, 'base64'), `sync ${platform}`) : [];
  } catch (error) {
    if (!hasCode(error, 'key_invalid')) throw error;

    const fix =
      'Give the key that it was stored with to runs:rekey --old-key-file, or replace it with sync:platforms:rotate --now.';
    throw new CuecardError('key_invalid', `The secret of the platform ${platform} cannot be decrypted. ${fix}`);
  }
}

/** Newest first. */
export function secretsOf(engine: SyncEngine, { name, sealed }: Platform): string[] {
  return unseal(engine, name, sealed);
}

/** Adds a new secret. Of two earlier ones it keeps the older, which the other end is known to have. */
export function withSecret(engine: SyncEngine, platform: Platform, secret: string): Platform {
  const earlier = secretsOf(engine, platform);
  if (earlier[0] === secret) return platform;

  return { ...platform, sealed: seal(engine, platform.name, [...new Set([secret, ...earlier.slice(-1)])]) };
}

export async function retireOldSecret(engine: SyncEngine, platform: Platform): Promise<void> {
  const secrets = secretsOf(engine, platform);
  if (secrets.length < 2) return;

  await engine.documents.update('platform', platform.name, (current) =>
    current.sealed === platform.sealed
      ? { ...current, sealed: seal(engine, platform.name, secrets.slice(0, 1)) }
      : undefined,
  );
}

/** The token with which `holder` reads its links at the other end. */
export function apiTokenOf(holder: string, secret: string): string {
  const proof = Buffer.from(deriveSecret([secret], `api ${holder}`).slice(-44), 'base64').toString('base64url');

  return `platform.${holder}.${proof}`;
}
