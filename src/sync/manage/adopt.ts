// Applies a plan from the primary: its platforms and syncs. The member's own ones stay, and its config still decides
// which tables may be sent and received.
import { mapValues } from '../../base/objects.ts';
import type { SyncEngine } from '../engine.ts';
import { ensureCapture } from '../source/capture.ts';
import { readSyncState } from '../source/state.ts';
import type { Health, Platform, Sync } from '../state/model.ts';
import { resolveAddress } from '../wire/address.ts';
import type { Plan, Reply } from '../wire/messages.ts';
import { withSecret } from '../wire/secrets.ts';
import { forgetPlatform } from './platforms.ts';
import { healthOf } from './status.ts';
import { clashOf } from './terms.ts';

/** An older plan is ignored, unless it is older by more than this. Then the primary's clock has been set back. */
const LONGEST_DELAY = 600_000;
const SILENT: Omit<Health, 'asOf'> = {
  backlog: 0,
  lag: 0,
  setAside: 0,
  copied: null,
  lastDeliveryAt: null,
  lastError: null,
};

export async function adoptPlan(engine: SyncEngine, primary: string, plan: Plan): Promise<Reply<'plan'>> {
  const addresses = await Promise.all(
    plan.platforms.map(({ url }) => (URL.canParse(url) ? resolveAddress(url) : null)),
  );
  const clashes = await engine.withLock(async () => {
    const lead = ((await engine.documents.find('plan', primary)) ?? 0) - plan.issuedAt;
    if (lead > 0 && lead < LONGEST_DELAY) return {};

    await engine.documents.put('plan', primary, plan.issuedAt);
    await adoptPlatforms(engine, plan, addresses);
    return adoptSyncs(engine, plan.syncs);
  });

  await ensureCapture(engine);
  const state = await readSyncState(engine);
  const health: Record<string, Health> = mapValues(clashes, (lastError) => ({
    ...SILENT,
    lastError,
    asOf: Date.now(),
  }));
  for (const sync of state.sync.values())
    if (sync.isManaged && sync.source === engine.settings.platform)
      health[sync.id] = await healthOf(engine, state, sync);

  return { health };
}

async function adoptPlatforms(engine: SyncEngine, { platforms }: Plan, addresses: (string | null)[]): Promise<void> {
  const { platform: known } = await engine.documents.read('platform');

  for (const [index, { name, url, path, paused, secret }] of platforms.entries()) {
    const before = known.get(name);
    if (name === engine.settings.platform || before?.isManaged === false) continue;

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
    await engine.documents.put('platform', name, secret ? withSecret(engine, platform, secret) : platform);
  }

  for (const { name, isManaged } of known.values())
    if (isManaged && !platforms.some((each) => each.name === name)) await forgetPlatform(engine, name);
}

/** Resolves to the reason for each sync that was refused, by id. */
async function adoptSyncs({ documents, settings }: SyncEngine, syncs: Sync[]): Promise<Record<string, string>> {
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
