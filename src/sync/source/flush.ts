import { setTimeout as sleep } from 'node:timers/promises';
import { CuecardError } from '../../base/errors.ts';
import type { Hub } from '../hub.ts';
import type { Sync } from '../state/model.ts';
import { backlogOf } from '../state/outbox.ts';
import { MOST_CHANGES } from '../wire/messages.ts';
import { deliver } from './deliver.ts';
import { holdOn, readSituation } from './situation.ts';
import { streamIdsOf } from './stream.ts';
import { keepUp } from './upkeep.ts';

/** For how long it follows an application that goes on writing. */
const LAST_CALL = 3000;

export interface Watching {
  signal?: AbortSignal;
  /** Gets the number of rows that the first copy has sent. */
  onCopied?(count: number): void;
}

/** Delivers until a sync has caught up, taking turns with any server. It throws if that cannot be done now. */
export async function flush(hub: Hub, { id, target }: Sync, { signal, onCopied }: Watching = {}): Promise<void> {
  const startedAt = Date.now();
  let streams = await keepUp(hub);

  for (let deadline = Number.POSITIVE_INFINITY; Date.now() < deadline; signal?.throwIfAborted()) {
    if (!(await deliver(hub, target, streams, { isUrgent: true, signal }))) {
      await sleep(50);
      streams = await keepUp(hub);
    }

    const situation = await readSituation(hub);
    const sync = situation.sync.get(id);
    if (!sync) return;

    const all = streamIdsOf(sync).flatMap((stream) => situation.progress.get(stream) ?? []);
    const hold = holdOn(hub, situation, sync);
    const troubles = [...all, situation.route.get(target)].flatMap((each) => each?.trouble ?? []);
    const problem = all.find(({ defect }) => defect)?.defect ?? troubles.find(({ at }) => at >= startedAt)?.message;
    if (problem || hold) throw new CuecardError('sync_failed', problem ?? `${id} sends nothing, because ${hold}.`);

    onCopied?.(all.reduce((sum, { copied }) => sum + copied, 0));
    if (all.some(({ needs }) => needs === 'copy')) continue;

    let backlog = 0;
    for (const stream of streamIdsOf(sync)) backlog += (await backlogOf(hub.database, stream, MOST_CHANGES)).count;
    if (backlog === 0) return;
    deadline = backlog < MOST_CHANGES ? Math.min(deadline, Date.now() + LAST_CALL) : Number.POSITIVE_INFINITY;
  }
}
