// A run's record keeps all that it shows. So in the browser a new secret waits on a page, which shows it once.
import type { Hub } from '../hub.ts';
import { seal, unseal } from '../wire/secrets.ts';

const KEPT_FOR = 60 * 60 * 1000;

export async function keepToReveal(hub: Hub, platform: string, title: string, secret: string): Promise<void> {
  const sealed = seal(hub, platform, [secret]);

  await hub.documents.put('reveal', crypto.randomUUID(), { platform, title, sealed, expiresAt: Date.now() + KEPT_FOR });
}

/** Those that wait, each with the code that shows it. */
export async function waitingReveals({ documents }: Hub): Promise<{ code: string; platform: string; title: string }[]> {
  const waiting = [];

  for (const [code, { platform, title, expiresAt }] of (await documents.read('reveal')).reveal) {
    if (expiresAt > Date.now()) waiting.push({ code, platform, title });
    else await documents.remove('reveal', code);
  }

  return waiting;
}

export async function reveal(
  hub: Hub,
  code: string,
): Promise<{ platform: string; title: string; secret: string } | undefined> {
  const found = await hub.database.transaction(async (session) => {
    const documents = hub.documents.in(session);
    const document = /^[\w-]{36}$/.test(code) ? await documents.find('reveal', code) : undefined;
    if (document) await documents.remove('reveal', code);

    return document;
  });
  if (!found || found.expiresAt <= Date.now()) return undefined;

  return { platform: found.platform, title: found.title, secret: unseal(hub, found.platform, found.sealed)[0] ?? '' };
}
