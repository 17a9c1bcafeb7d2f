// Distribution: the primary sends each member a plan, with the platforms and syncs that concern it.
import { messageOf } from '../../base/errors.ts';
import { deriveSecret } from '../../notifications/signature.ts';
import type { SyncEngine } from '../engine.ts';
import { ensureCapture } from '../source/capture.ts';
import type { Platform, Sync } from '../state/model.ts';
import { resolveAddress } from '../wire/address.ts';
import { call } from '../wire/call.ts';
import { isHealth } from '../wire/check.ts';
import type { Plan } from '../wire/messages.ts';
import { secretsOf } from '../wire/secrets.ts';

export interface Distribution {
  platform: string;
  error: string | null;
}

/** Puts a change of platforms or syncs into effect, here and at the members. Resolves to warnings. */
export async function applyChanges(engine: SyncEngine): Promise<string[]> {
  await ensureCapture(engine);
  const results = engine.settings.primary ? await distribute(engine) : [];

  return results.flatMap(({ platform, error }) =>
    error ? `${platform} gets this with a later distribution: ${error}` : [],
  );
}

/** Sends a plan to every platform that has joined and is not paused. */
export async function distribute(engine: SyncEngine): Promise<Distribution[]> {
  const issuedAt = Date.now();
  const byKind = await engine.documents.read('platform', 'sync');
  const platforms = [...byKind.platform.values()].filter(({ sealed }) => sealed);

  async function tell(member: Platform): Promise<void> {
    const syncs = [...byKind.sync.values()].filter(({ source, target }) => [source, target].includes(member.name));
    const others = platforms
      .filter((other) => other !== member)
      .map((other) => planEntryFor(engine, member, other, syncs));
    const { health } = await call(engine, member.name, 'plan', { issuedAt, platforms: others, syncs });

    for (const { id } of syncs.filter(({ source }) => source === member.name))
      if (isHealth(health?.[id])) await engine.documents.put('health', id, health[id]);
  }

  return Promise.all(
    platforms
      .filter(({ paused }) => !paused)
      .map(async (member) => {
        const error = await tell(member).then(() => null, messageOf);
        const address = await resolveAddress(member.url);
        await engine.documents.update('platform', member.name, (now) => ({
          ...now,
          address: now.url === member.url ? address : now.address,
          distribution: { at: error ? (now.distribution?.at ?? 0) : Date.now(), error },
        }));

        return { platform: member.name, error };
      }),
  );
}

/** The secret between two members is derived from their secrets with the primary, so rotating either renews it. */
function planEntryFor(engine: SyncEngine, member: Platform, other: Platform, syncs: Sync[]): Plan['platforms'][0] {
  const { name, url, path, paused } = other;
  const pair = member.name < name ? [member, other] : [other, member];
  const isLinked = syncs.some(({ source, target }) => [source, target].includes(name));
  const secret = isLinked
    ? deriveSecret(
        pair.map((each) => secretsOf(engine, each)[0] ?? ''),
        'link',
      )
    : null;

  return { name, url, path: path ?? engine.settings.path, paused, secret };
}
