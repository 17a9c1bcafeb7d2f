// Which streams may send, going by what operators and failures have left in the documents.
import type { Hub } from '../hub.ts';
import type { Shelves } from '../state/documents.ts';
import type { Sync } from '../state/model.ts';
import { type Stream, streamIdsOf } from './stream.ts';

export type Situation = Shelves<'platform' | 'sync' | 'progress' | 'route'>;

export function readSituation({ documents }: Hub): Promise<Situation> {
  return documents.read('platform', 'sync', 'progress', 'route');
}

/** Why a sync's changes are held back on purpose. */
export function holdOn({ settings }: Hub, { platform }: Pick<Situation, 'platform'>, sync: Sync): string | undefined {
  if (!sync.enabled) return 'it is switched off';
  if (sync.source === settings.platform && !settings.sending) return 'sync.sending is false';

  const paused = [sync.source, sync.target].find((name) => platform.get(name)?.paused);
  return paused && `${paused} is paused`;
}

/** Those that may send now. One that is refused holds up the others of its sync. */
export function dueStreams(hub: Hub, situation: Situation, streams: Stream[], isUrgent = false): Stream[] {
  const now = isUrgent ? Number.POSITIVE_INFINITY : Date.now();

  return streams.filter(({ id, shape, sync: planned }) => {
    const sync = situation.sync.get(planned.id);
    // It may have been edited since it was planned, to send less.
    const isCurrent =
      sync && JSON.stringify(sync) === JSON.stringify(planned) && situation.progress.get(id)?.shape === shape;
    if (!isCurrent || holdOn(hub, situation, sync)) return false;

    const troubled = [
      situation.route.get(sync.target),
      ...streamIdsOf(sync).map((each) => situation.progress.get(each)),
    ];
    return troubled.every((each) => (each?.trouble?.retryAt ?? 0) <= now);
  });
}
