// A run's output is recorded, so a command in the browser cannot print a new secret. It stores the secret here,
// encrypted, and the Platforms page shows it once.
import type { SyncEngine } from '../engine.ts';
import { seal, unseal } from '../wire/secrets.ts';

const REVEAL_LIFETIME = 60 * 60 * 1000;

export async function keepToReveal(engine: SyncEngine, platform: string, title: string, secret: string): Promise<void> {
  const sealed = seal(engine, platform, [secret]);

  await engine.documents.put('reveal', crypto.randomUUID(), {
    platform,
    title,
    sealed,
    expiresAt: Date.now() + REVEAL_LIFETIME,
  });
}

/** The secrets that wait to be shown, each with its code. Expired ones are deleted. */
export async function waitingReveals({
  documents,
}: SyncEngine): Promise<{ code: string; platform: string; title: string }[]> {
  const waiting = [];

  for (const [code, { platform, title, expiresAt }] of (await documents.read('reveal')).reveal) {
    if (expiresAt > Date.now()) waiting.push({ code, platform, title });
    else await documents.remove('reveal', code);
  }

  return waiting;
}

export async function reveal(
  engine: SyncEngine,
  code: string,
): Promise<{ platform: string; title: string; secret: string } | undefined> {
  const found = await engine.database.transaction(async (session) => {
    const documents = engine.documents.in(session);
    const document = /^[\w-]{36}$/.test(code) ? await documents.find('reveal', code) : undefined;
    if (document) await documents.remove('reveal', code);

    return document;
  });
  if (!found || found.expiresAt <= Date.now()) return undefined;

  return {
    platform: found.platform,
    title: found.title,
    secret: unseal(engine, found.platform, found.sealed)[0] ?? '',
  };
}
