import { setTimeout as sleep } from 'node:timers/promises';
import { CuecardError, hasCode } from '../../base/errors.ts';
import { newRunId } from '../../base/ids.ts';
import type { Launch } from '../engine/host.ts';
import type { RunRow } from '../model/store.ts';
import type { Worker } from './worker.ts';

/** How many milliseconds a duplicate of this request, which has taken the lock, gets to store its run. */
const DUPLICATE_DELAY = 150;

/** Starts or queues a run after `approve`, unless one has that key already. Resolves to the id of either. */
export async function startOnce(
  worker: Worker,
  launch: Launch,
  key: string | null,
  approve: (id: string) => Promise<void>,
): Promise<string> {
  const findEarlier = async (): Promise<RunRow | undefined> =>
    key === null ? undefined : worker.storage.store.runs.findByIdempotencyKey(key);
  const { name } = launch.command.spec;

  let earlier = await findEarlier();
  try {
    const newId = newRunId();
    const id = earlier ? undefined : await approve(newId).then(() => worker.startOrQueue(launch, newId, key));
    if (id) return id;
  } catch (error) {
    // The same request, sent twice, may have found its own lock taken.
    if (hasCode(error, 'command_locked') && key !== null) await sleep(DUPLICATE_DELAY);
    if (!(await findEarlier())) throw error;
  }

  earlier ??= await findEarlier();
  if (earlier?.command === name) return earlier.id;
  throw new CuecardError(
    'run_conflict',
    `That idempotency key was used to start ${earlier?.command}. Send a new one for ${name}.`,
  );
}
