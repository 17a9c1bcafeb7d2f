import { setTimeout as sleep } from 'node:timers/promises';
import { steadyNow, timeIn } from '../../base/clock.ts';
import { outsideRun } from '../../base/context.ts';
import { CuecardError, hasCode, messageOf } from '../../base/errors.ts';
import { repeat } from '../../base/repeat.ts';
import type { Consumer, Ticker } from '../model/queue.ts';
import type { RunRow } from '../model/store.ts';
import { clientFor } from './server-client.ts';
import { isSuspect, Suspects } from './suspects.ts';
import { change, endUnclaimed, postponeUnclaimed } from './unclaimed.ts';
import type { Worker } from './worker.ts';

/** For how many milliseconds a command counts as being at its limit, unless a permit is given back here. */
const SATURATED_FOR = 400;
/** How long a queued run of an isolated command is postponed while another has the lock, or one whose command is broken. */
const POSTPONEMENT = 1000;
const LONGEST_SLEEP = 1000;
/** With the lease, this bounds how long the runs of a dead process go unnoticed. */
const SWEEP_INTERVAL = 1000;

/** Makes this process recover the runs of dead ones, and take queued runs and the ticks of schedules. */
export async function supervise(worker: Worker, ticker?: Ticker): Promise<Consumer> {
  const { storage, heartbeat, limiter, recovery } = worker;
  const saturatedUntil = new Map<string, number>();
  let hasBeenFull = false;
  await heartbeat.offer(limiter.limit ?? Infinity);
  await recovery.sweep();

  const suspects = new Suspects(worker, (id) => takeRun(worker, id, () => {}, true));
  await suspects.start();

  const consumer = await storage.store.queue.consume({
    schedules: ticker?.schedules ?? [],
    tick: async (name) => ticker?.tick(name),
    saturatedCommands() {
      hasBeenFull ||= limiter.isFull;
      if (limiter.isFull) return 'all';

      return [...saturatedUntil].flatMap(([command, until]) => (until > steadyNow() ? command : []));
    },
    takeRun: (id) => takeRun(worker, id, (command) => saturatedUntil.set(command, steadyNow() + SATURATED_FOR)),
  });
  const sweeping = repeat(SWEEP_INTERVAL, () => recovery.sweep().then(() => recovery.wakeParents()));
  const nudge = (): void => outsideRun(() => consumer.nudge());

  limiter.onFree = () => {
    suspects.nudge();
    // The queue is worth a new look only if runs were skipped for want of a permit.
    const hasSkipped = hasBeenFull || saturatedUntil.size > 0;
    hasBeenFull = false;
    saturatedUntil.clear();
    if (hasSkipped) nudge();
  };

  return {
    nudge,
    async stop(): Promise<void> {
      await Promise.all([consumer.stop(), sweeping.stop(), suspects.stop(), heartbeat.offer(0).catch(() => {})]);
    },
  };
}

/** Begins a queued run that the store has handed to this process. False if it must be handed out again. */
async function takeRun(
  worker: Worker,
  id: string,
  onNoPermit: (command: string) => void,
  takesSuspect = false,
): Promise<boolean> {
  const row = await findQueued(worker, id);
  if (!row || (row.status === 'queued' && isSuspect(row) && !takesSuspect)) return true;

  // The database's clock may be ahead of this machine's.
  const untilDue = Date.parse(row.dueAt ?? row.wakeAt ?? timeIn(0)) - Date.now();
  if (untilDue > 0) await sleep(Math.min(untilDue, LONGEST_SLEEP));
  if (untilDue > LONGEST_SLEEP) return false;

  try {
    const permit = worker.limiter.permitFor(id, await worker.host.findCommand(row.command));
    if (!permit || (await permit.tryTake())) return (await worker.claim(row, clientFor(row), { permit })) !== undefined;

    onNoPermit(row.command);
    return false;
  } catch (error) {
    if (hasCode(error, 'store_failed', 'holder_busy')) throw error;

    await postponeOrInterrupt(worker, id, error);
    return true;
  }
}

async function postponeOrInterrupt(worker: Worker, id: string, error: unknown): Promise<void> {
  const row = await findQueued(worker, id);
  const reason = new CuecardError('interrupted', `The run could not continue on its own. ${messageOf(error)}`);
  const awaitsFix = worker.waitsForBrokenCommands && hasCode(error, 'command_broken', 'definition_invalid');

  if (row && (awaitsFix || hasCode(error, 'command_locked')))
    await postponeUnclaimed(worker.storage, row, POSTPONEMENT);
  // Whoever answers its prompt continues it.
  else if (row?.prompt) await change(worker.storage, row, { fields: { wakeAt: null } }, reason.message);
  else if (row) await endUnclaimed(worker.storage, row, 'interrupted', reason);
}

async function findQueued({ storage }: Worker, id: string): Promise<RunRow | undefined> {
  const row = await storage.store.runs.find(id);

  const isQueued = row?.status === 'queued' || (row?.status === 'waiting' && row.wakeAt !== null);

  return isQueued && row.holder === null ? row : undefined;
}
