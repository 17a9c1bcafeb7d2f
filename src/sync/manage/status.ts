// Platforms and syncs as commands, pages and the API show them. Nothing here holds a secret.
import { hasCode } from '../../base/errors.ts';
import type { SyncEngine } from '../engine.ts';
import { pauseReason, readSyncState, type SyncState } from '../source/state.ts';
import { streamIdsOf } from '../source/stream.ts';
import { countAside } from '../state/aside.ts';
import type { Health, Platform, Sync, Terms } from '../state/model.ts';
import { backlogOf, USUAL_LAG } from '../state/outbox.ts';
import { secretsOf } from '../wire/secrets.ts';

export interface PlatformView {
  name: string;
  url: string;
  path: string;
  address: string | null;
  paused: boolean;
  primary: boolean;
  managed: boolean;
  /** `rotating` lasts until the other end is seen to have the new secret. */
  link: 'none' | 'invited' | 'linked' | 'rotating' | 'unreadable';
  lastDistributionAt: string | null;
  lastError: string | null;
  createdAt: string;
}

export interface SyncView extends Terms, Pick<Sync, 'id' | 'source' | 'table' | 'target'> {
  managed: boolean;
  /** It is `unknown` for a sync that another platform sends, and has not reported on. */
  status: 'off' | 'paused' | 'failing' | 'copying' | 'behind' | 'current' | 'unknown';
  backlog: number | null;
  /** In milliseconds. */
  lag: number | null;
  setAside: number | null;
  lastDeliveryAt: string | null;
  lastError: string | null;
  /** When those figures were taken. */
  asOf: string | null;
  createdAt: string;
}

export async function viewPlatforms(engine: SyncEngine): Promise<PlatformView[]> {
  const { platform: platforms, route } = await engine.documents.read('platform', 'route');

  return [...platforms.values()].map((platform) => ({
    name: platform.name,
    url: platform.url,
    path: platform.path ?? engine.settings.path,
    address: platform.address,
    paused: platform.paused,
    primary: platform.isPrimary,
    managed: platform.isManaged,
    link: linkOf(engine, platform),
    lastDistributionAt: timeOf(platform.distribution?.at),
    lastError: route.get(platform.name)?.trouble?.message ?? platform.distribution?.error ?? null,
    createdAt: new Date(platform.createdAt).toISOString(),
  }));
}

export async function viewSyncs(engine: SyncEngine, syncs?: Sync[]): Promise<SyncView[]> {
  const state = await readSyncState(engine);
  const { health: reported } = await engine.documents.read('health');
  const views: SyncView[] = [];

  for (const sync of syncs ?? state.sync.values()) {
    const { isManaged, copy: _, createdAt, ...shown } = sync;
    const health =
      sync.source === engine.settings.platform ? await healthOf(engine, state, sync) : reported.get(sync.id);

    views.push({
      ...shown,
      managed: isManaged,
      status: !sync.enabled ? 'off' : pauseReason(engine, state, sync) ? 'paused' : statusOf(health),
      backlog: health?.backlog ?? null,
      lag: health?.lag ?? null,
      setAside: health?.setAside ?? null,
      lastDeliveryAt: timeOf(health?.lastDeliveryAt),
      lastError: health?.lastError ?? null,
      asOf: timeOf(health?.asOf),
      createdAt: new Date(createdAt).toISOString(),
    });
  }

  return views;
}

export async function healthOf({ database }: SyncEngine, { progress, route }: SyncState, sync: Sync): Promise<Health> {
  const asOf = Date.now();
  const all = streamIdsOf(sync).flatMap((id) => progress.get(id) ?? []);
  const troubles = [...all, route.get(sync.target)].flatMap((each) => each?.trouble?.message ?? []);
  const figures = { backlog: 0, lag: 0, setAside: 0 };

  for (const id of streamIdsOf(sync)) {
    const { count, since } = await backlogOf(database, id);
    figures.backlog += count;
    figures.lag = Math.max(figures.lag, asOf - (since ?? asOf));
    figures.setAside += await countAside(database, id);
  }

  return {
    ...figures,
    copied: all.some(({ needs }) => needs === 'copy') ? all.reduce((sum, { copied }) => sum + copied, 0) : null,
    lastDeliveryAt: Math.max(0, ...all.map(({ deliveredAt }) => deliveredAt ?? 0)) || null,
    lastError: all.find(({ defect }) => defect)?.defect ?? troubles[0] ?? null,
    asOf,
  };
}

function statusOf(health: Health | undefined): SyncView['status'] {
  if (!health) return 'unknown';
  if (health.lastError || health.setAside > 0) return 'failing';
  if (health.copied !== null) return 'copying';

  return health.lag > USUAL_LAG ? 'behind' : 'current';
}

function linkOf(engine: SyncEngine, platform: Platform): PlatformView['link'] {
  if (!platform.sealed) return (platform.invitation?.expiresAt ?? 0) > Date.now() ? 'invited' : 'none';

  try {
    return secretsOf(engine, platform).length > 1 ? 'rotating' : 'linked';
  } catch (error) {
    if (hasCode(error, 'key_invalid')) return 'unreadable';
    throw error;
  }
}

function timeOf(time: number | null | undefined): string | null {
  return time ? new Date(time).toISOString() : null;
}
