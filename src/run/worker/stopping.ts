// Cancelling or expiring a run that no process holds. Its step is replayed up to where it waited, and stopped there, so
// that its `finally` blocks run as they would have in the process that is gone.

import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { outsideRun } from '../../base/context.ts';
import { CuecardError, hasCode, messageOf } from '../../base/errors.ts';
import { readJournal } from '../journal/storage.ts';
import { expiry, type Outcome, outcomeOf, withTrouble } from '../model/outcome.ts';
import { isWaitingOrQueued } from '../model/record.ts';
import type { RunRow } from '../model/store.ts';
import { endLeftovers, endUnclaimed } from './unclaimed.ts';
import type { Worker } from './worker.ts';

/** How many milliseconds the replay may take to get there. */
const MAX_REPLAY_TIME = 10_000;
/** How long one run's cleanup may hold up a server's search for others that need recovering. */
const MAX_SWEEP_DELAY = 100;

/** Ends a run as `outcome` says. False if somebody else changed it first. */
export async function stopUnclaimed(worker: Worker, row: RunRow, outcome: Outcome): Promise<boolean> {
  const { storage } = worker;
  const end = async (found: RunRow, trouble?: string): Promise<boolean> => {
    await endLeftovers(storage, found.id);
    if (found.batches.some(({ command }) => command))
      await worker.children.cancelAll(found.id, outcome.by ?? found.createdBy);
    return endUnclaimed(storage, found, 'cancelled', withTrouble(outcome, trouble).error, outcome.by);
  };

  try {
    if (!(await hasPlaceToStop(worker, row))) return await end(row);

    return await (worker.limiter.limit === 0 ? leaveToWorker : replayAndStop)(worker, row, outcome);
  } catch (error) {
    if (hasCode(error, 'store_failed', 'holder_busy')) throw error;

    // A claim that fails has raised the epoch.
    const found = await storage.store.runs.find(row.id);
    const isUnchanged = found?.lastEvent === row.lastEvent && (found.holder === null || found.epoch === row.epoch);
    return isUnchanged && end(found, `Its cleanup did not run: ${messageOf(error)}`);
  }
}

export function expireUnclaimed(worker: Worker, row: RunRow, isSweep: boolean): Promise<unknown> {
  const expired = stopUnclaimed(worker, row, expiry(row));
  const isServer = worker.limiter.limit !== undefined;

  return isSweep && isServer ? Promise.race([expired, sleep(MAX_SWEEP_DELAY, undefined, { ref: false })]) : expired;
}

/**
 * Only code that was last seen at a wait, or in an effect of a step that may be repeated, is safe to replay unasked.
 * A run of format 1 has no record of the cleanups that it has been through.
 */
async function hasPlaceToStop({ storage }: Worker, { id, status, endsAs }: RunRow): Promise<boolean> {
  if (!isWaitingOrQueued(status) || (endsAs && status === 'queued')) return false;

  const { start, results } = (await readJournal(storage, id)).journal;
  return start?.format !== undefined && (results.hasOpen || results.lastAnswer !== undefined);
}

async function replayAndStop(worker: Worker, row: RunRow, stopAs: Outcome): Promise<boolean> {
  // A server cannot change its folder under its other runs.
  const enterDirectory = (directory: string): void => {
    if (row.origin !== 'terminal' || directory === process.cwd()) return;
    if (worker.limiter.limit !== undefined || !existsSync(directory))
      throw new Error(`It was started in ${directory}.`);
  };
  const client = { user: row.createdBy, origin: row.origin, processCapture: 'take', enterDirectory } as const;
  const execution = await outsideRun(() => worker.claim(row, client, { stopAs }));
  if (!execution) return false;

  const late = new CuecardError('timed_out', `It took more than ${MAX_REPLAY_TIME / 1000} seconds.`);
  const timer = setTimeout(() => execution.stop(outcomeOf('failed', late)), MAX_REPLAY_TIME);
  const { status } = await execution.ended;
  clearTimeout(timer);

  return status === 'cancelled';
}

/** A server that runs no commands asks one that does. */
async function leaveToWorker(worker: Worker, row: RunRow, { by }: Outcome): Promise<boolean> {
  const other = await worker.findDelegate();
  const reply =
    other && (await worker.send(other, { type: 'stop', runId: row.id, by, isOfRollback: row.endsAs !== null }));
  if (reply === 'cancelled') return true;

  throw new CuecardError('no_worker', 'This server runs no commands, and no worker took the run.');
}
