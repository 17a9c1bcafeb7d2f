import { setTimeout as sleep } from 'node:timers/promises';
import { CuecardError } from '../../base/errors.ts';
import type { SyncEngine } from '../engine.ts';
import type { Sync } from '../state/model.ts';
import { backlogOf } from '../state/outbox.ts';
import { MAX_CHANGES } from '../wire/messages.ts';
import { ensureCapture } from './capture.ts';
import { deliver } from './deliver.ts';
import { pauseReason, readSyncState } from './state.ts';
import { streamIdsOf } from './stream.ts';

/** Once the backlog is small, stop after this many milliseconds even if the application keeps writing. */
const TAIL_TIMEOUT = 3000;

export interface FlushOptions {
  signal?: AbortSignal;
  /** Receives the number of rows that the initial copy has sent so far. */
  onCopied?(count: number): void;
}

/** Delivers until a sync has caught up, alongside any server. Throws if the sync is paused or failing. */
export async function flush(
  engine: SyncEngine,
  { id, target }: Sync,
  { signal, onCopied }: FlushOptions = {},
): Promise<void> {
  const startedAt = Date.now();
  let streams = await ensureCapture(engine);

  for (let deadline = Number.POSITIVE_INFINITY; Date.now() < deadline; signal?.throwIfAborted()) {
    if (!(await deliver(engine, target, streams, { isUrgent: true, signal }))) {
      await sleep(50);
      streams = await ensureCapture(engine);
    }

    const state = await readSyncState(engine);
    const sync = state.sync.get(id);
    if (!sync) return;

    const all = streamIdsOf(sync).flatMap((stream) => state.progress.get(stream) ?? []);
    const reason = pauseReason(engine, state, sync);
    const troubles = [...all, state.route.get(target)].flatMap((each) => each?.trouble ?? []);
    const problem = all.find(({ defect }) => defect)?.defect ?? troubles.find(({ at }) => at >= startedAt)?.message;
    if (problem || reason) throw new CuecardError('sync_failed', problem ?? `${id} sends nothing, because ${reason}.`);

    onCopied?.(all.reduce((sum, { copied }) => sum + copied, 0));
    if (all.some(({ needs }) => needs === 'copy')) continue;

    let backlog = 0;
    for (const stream of streamIdsOf(sync)) backlog += (await backlogOf(engine.database, stream, MAX_CHANGES)).count;
    if (backlog === 0) return;
    deadline = backlog < MAX_CHANGES ? Math.min(deadline, Date.now() + TAIL_TIMEOUT) : Number.POSITIVE_INFINITY;
  }
}
