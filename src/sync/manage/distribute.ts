// A primary tells each of the others what concerns it.
import { messageOf } from '../../base/errors.ts';
import { deriveSecret } from '../../notifications/signature.ts';
import type { Hub } from '../hub.ts';
import { keepUp } from '../source/upkeep.ts';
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
export async function takeEffect(hub: Hub): Promise<string[]> {
  await keepUp(hub);
  const results = hub.settings.primary ? await distribute(hub) : [];

  return results.flatMap(({ platform, error }) =>
    error ? `${platform} gets this with a later distribution: ${error}` : [],
  );
}

/** To all that have joined and are not paused. */
export async function distribute(hub: Hub): Promise<Distribution[]> {
  const issuedAt = Date.now();
  const shelves = await hub.documents.read('platform', 'sync');
  const platforms = [...shelves.platform.values()].filter(({ sealed }) => sealed);

  async function tell(member: Platform): Promise<void> {
    const syncs = [...shelves.sync.values()].filter(({ source, target }) => [source, target].includes(member.name));
    const others = platforms.filter((other) => other !== member).map((other) => asKnownTo(hub, member, other, syncs));
    const { health } = await call(hub, member.name, 'plan', { issuedAt, platforms: others, syncs });

    for (const { id } of syncs.filter(({ source }) => source === member.name))
      if (isHealth(health?.[id])) await hub.documents.put('health', id, health[id]);
  }

  return Promise.all(
    platforms
      .filter(({ paused }) => !paused)
      .map(async (member) => {
        const error = await tell(member).then(() => null, messageOf);
        const address = await resolveAddress(member.url);
        await hub.documents.update('platform', member.name, (now) => ({
          ...now,
          address: now.url === member.url ? address : now.address,
          distribution: { at: error ? (now.distribution?.at ?? 0) : Date.now(), error },
        }));

        return { platform: member.name, error };
      }),
  );
}

/** The secret of two members follows from both of theirs, so rotating either renews it. */
function asKnownTo(hub: Hub, member: Platform, other: Platform, syncs: Sync[]): Plan['platforms'][0] {
  const { name, url, path, paused } = other;
  const pair = member.name < name ? [member, other] : [other, member];
  const isLinked = syncs.some(({ source, target }) => [source, target].includes(name));
  const secret = isLinked
    ? deriveSecret(
        pair.map((each) => secretsOf(hub, each)[0] ?? ''),
        'link',
      )
    : null;

  return { name, url, path: path ?? hub.settings.path, paused, secret };
}
