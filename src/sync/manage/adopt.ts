// A member takes over its primary's plan. Its own platforms and syncs stay, and its config still says what may come and go.
import { mapValues } from '../../output/objects.ts';
import type { Hub } from '../hub.ts';
import { readSituation } from '../source/situation.ts';
import { keepUp } from '../source/upkeep.ts';
import type { Health, Platform, Sync } from '../state/model.ts';
import { resolveAddress } from '../wire/address.ts';
import type { Plan, Reply } from '../wire/messages.ts';
import { withSecret } from '../wire/secrets.ts';
import { forgetPlatform } from './platforms.ts';
import { healthOf } from './status.ts';
import { clashOf } from './syncs.ts';

/** A plan that is older than this could not have passed as timely, so the primary's clock has been set back. */
const LONGEST_DELAY = 600_000;
const SILENT: Omit<Health, 'asOf'> = {
  backlog: 0,
  lag: 0,
  setAside: 0,
  copied: null,
  lastDeliveryAt: null,
  lastError: null,
};

export async function adoptPlan(hub: Hub, primary: string, plan: Plan): Promise<Reply<'plan'>> {
  const addresses = await Promise.all(
    plan.platforms.map(({ url }) => (URL.canParse(url) ? resolveAddress(url) : null)),
  );
  const clashes = await hub.alone(async () => {
    const lead = ((await hub.documents.find('plan', primary)) ?? 0) - plan.issuedAt;
    if (lead > 0 && lead < LONGEST_DELAY) return {};

    await hub.documents.put('plan', primary, plan.issuedAt);
    await adoptPlatforms(hub, plan, addresses);
    return adoptSyncs(hub, plan.syncs);
  });

  await keepUp(hub);
  const situation = await readSituation(hub);
  const health: Record<string, Health> = mapValues(clashes, (lastError) => ({
    ...SILENT,
    lastError,
    asOf: Date.now(),
  }));
  for (const sync of situation.sync.values())
    if (sync.isManaged && sync.source === hub.settings.platform) health[sync.id] = await healthOf(hub, situation, sync);

  return { health };
}

async function adoptPlatforms(hub: Hub, { platforms }: Plan, addresses: (string | null)[]): Promise<void> {
  const { platform: known } = await hub.documents.read('platform');

  for (const [index, { name, url, path, paused, secret }] of platforms.entries()) {
    const before = known.get(name);
    if (name === hub.settings.platform || before?.isManaged === false) continue;

    const usual = { isPrimary: false, isManaged: true, invitation: null, distribution: null, createdAt: Date.now() };
    const sealed = (secret && before?.sealed) ?? null;
    const platform: Platform = {
      ...usual,
      ...before,
      name,
      url,
      path,
      paused,
      sealed,
      address: addresses[index] ?? null,
    };
    await hub.documents.put('platform', name, secret ? withSecret(hub, platform, secret) : platform);
  }

  for (const { name, isManaged } of known.values())
    if (isManaged && !platforms.some((each) => each.name === name)) await forgetPlatform(hub, name);
}

/** Resolves to why some could not be taken, by their ids. */
async function adoptSyncs({ documents, settings }: Hub, syncs: Sync[]): Promise<Record<string, string>> {
  const known = await documents.list('sync');
  const own = known.filter(({ isManaged }) => !isManaged);
  const clashes = new Map<string, string>();

  for (const sync of syncs) {
    const clash = own.some(({ id }) => id === sync.id) ? 'It has a sync of that id.' : clashOf(sync, own);
    if (clash) clashes.set(sync.id, `${settings.platform} keeps its own: ${clash}`);
    else await documents.put('sync', sync.id, { ...sync, isManaged: true });
  }

  for (const { id, isManaged } of known)
    if (isManaged && !syncs.some((sync) => sync.id === id)) await documents.remove('sync', id);

  return Object.fromEntries(clashes);
}
