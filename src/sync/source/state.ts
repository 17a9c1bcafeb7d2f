// Decides which streams may send now, from the stored pauses and backoffs.
import type { SyncEngine } from '../engine.ts';
import type { DocumentsByKind } from '../state/documents.ts';
import type { Sync } from '../state/model.ts';
import { type Stream, streamIdsOf } from './stream.ts';

export type SyncState = DocumentsByKind<'platform' | 'sync' | 'progress' | 'route'>;

export function readSyncState({ documents }: SyncEngine): Promise<SyncState> {
  return documents.read('platform', 'sync', 'progress', 'route');
}

/** Why a sync is held back on purpose. Undefined if it is not. */
export function pauseReason(
  { settings }: SyncEngine,
  { platform }: Pick<SyncState, 'platform'>,
  sync: Sync,
): string | undefined {
  if (!sync.enabled) return 'it is switched off';
  if (sync.source === settings.platform && !settings.sending) return 'sync.sending is false';

  const paused = [sync.source, sync.target].find((name) => platform.get(name)?.paused);
  return paused && `${paused} is paused`;
}

/** The streams that may send now. A stream in backoff holds up the other streams of its sync. */
export function dueStreams(engine: SyncEngine, state: SyncState, streams: Stream[], isUrgent = false): Stream[] {
  const now = isUrgent ? Number.POSITIVE_INFINITY : Date.now();

  return streams.filter(({ id, shape, sync: planned }) => {
    const sync = state.sync.get(planned.id);
    // Skip a stream whose sync was edited since it was planned: the edit may forbid what it would send.
    const isCurrent =
      sync && JSON.stringify(sync) === JSON.stringify(planned) && state.progress.get(id)?.shape === shape;
    if (!isCurrent || pauseReason(engine, state, sync)) return false;

    const troubled = [state.route.get(sync.target), ...streamIdsOf(sync).map((each) => state.progress.get(each))];
    return troubled.every((each) => (each?.trouble?.retryAt ?? 0) <= now);
  });
}
