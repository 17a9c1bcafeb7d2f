// The bearer token with which another platform reads its own links.

import { safeEqual } from '../../access/secrets.ts';
import type { Actor } from '../../command/actor.ts';
import type { SyncEngine } from '../engine.ts';
import { apiTokenOf, secretsOf } from '../wire/secrets.ts';

/** The actors that a platform token has authenticated. It is by identity, so no other sign-in can imitate one. */
const holders = new WeakSet<Actor>();

export async function platformOfToken(engine: SyncEngine, { headers }: Request): Promise<Actor | undefined> {
  const [, token = '', name = ''] =
    /^Bearer +(platform\.([a-z\d_-]{1,60})\.\S+)$/i.exec(headers.get('authorization') ?? '') ?? [];
  const platform = name ? await engine.documents.find('platform', name) : undefined;
  const isRight = (secret: string): boolean => safeEqual(token, apiTokenOf(name, secret));
  if (!platform || platform.paused || !secretsOf(engine, platform).some(isRight)) return undefined;

  const holder = { type: 'platform', id: name, name };
  holders.add(holder);
  return holder;
}

/** The name of the platform whose token a user has shown. Undefined for anybody else. */
export function platformOf(user: Actor | undefined): string | undefined {
  return user && holders.has(user) ? user.id : undefined;
}
