// What people and other systems send to a run besides answers: a callback's message, the wish to skip a sleep, and orders
// for a batch. Each is a small change to the row and the journal. The run's holder makes it, if there is one. Otherwise
// the sender does, and queues the run in the same commit, so nothing needs to be replayed in order to take it.

import { isoTime } from '../../base/clock.ts';
import { CuecardError, hasCode } from '../../base/errors.ts';
import { realClock } from '../../base/real-clock.ts';
import { digestOfToken } from '../journal/recorded-waits.ts';
import { readJournal, timingOf } from '../journal/storage.ts';
import { MAX_MESSAGE_SIZE } from '../model/limits.ts';
import type { Actor, Json } from '../model/record.ts';
import { pagePlace, type RunRow } from '../model/store.ts';
import { transition } from '../model/transition.ts';
import type { ActiveRun } from './active-runs.ts';
import { holderBusy, REPLY_TIMEOUT } from './mailbox.ts';
import { clientFor } from './server-client.ts';
import { effectOf, findCallback, type Signal, unknownAddress } from './signal-effects.ts';
import { change } from './unclaimed.ts';
import type { Worker } from './worker.ts';

const DEEPEST_MESSAGE = 64;

/** An `unchecked` message is stored, and its callback's schema will see it when the run goes on. */
export type Receipt = 'stored' | 'unchecked' | 'repeated';

export function messageSignal(
  address: { token: string } | { name: string },
  value: Json,
  by: Actor | undefined,
): Signal {
  if (depthOf(value, 0) > DEEPEST_MESSAGE)
    throw new CuecardError('message_invalid', `A message may be nested ${DEEPEST_MESSAGE} levels deep at most.`);
  if (Buffer.byteLength(JSON.stringify(value)) > MAX_MESSAGE_SIZE)
    throw new CuecardError(
      'request_too_large',
      `A message may have ${MAX_MESSAGE_SIZE / 1024} KB at most. Send a link to the rest.`,
    );

  return {
    kind: 'message',
    address: 'token' in address ? { digest: digestOfToken(address.token) } : address,
    value,
    by,
  };
}

/** Gets a signal to a run, wherever that is. */
export async function sendSignal(worker: Worker, runId: string, signal: Signal): Promise<Receipt> {
  let mayReplay = true;

  for (const deadline = Date.now() + REPLY_TIMEOUT; Date.now() < deadline; ) {
    const row = await worker.recovery.current(runId).catch((error: unknown) => {
      throw hasCode(error, 'run_not_found') && isByToken(signal) ? unknownAddress() : error;
    });
    const callback = signal.kind === 'message' ? findCallback(row, signal, nowOf(worker)) : undefined;
    if (callback?.state === 'received') return 'repeated';

    if (row.holder) {
      const reply = await worker.send(row.holder, { type: 'signal', runId, signal });
      if (typeof reply === 'object') return reply.result as Receipt;
    } else if (callback?.hasSchema && row.status === 'waiting' && mayReplay) {
      mayReplay = await replayForSchema(worker, row);
    } else {
      const receipt = await storeUnclaimed(worker, row, signal);
      if (receipt) return receipt;
    }
  }

  throw holderBusy();
}

/** The holder's side. Undefined if the run has left meanwhile. */
export async function receiveSignal(
  worker: Worker,
  { execution, writer }: ActiveRun,
  signal: Signal,
): Promise<Receipt | undefined> {
  const { row } = writer;
  const sentAt = nowOf(worker);
  const callback = signal.kind === 'message' ? findCallback(row, signal, sentAt) : undefined;
  const check = callback && execution.watcher.checks.get(callback.id);
  const checked = signal.kind === 'message' && callback?.state === 'open' ? await check?.(signal.value) : undefined;
  if (checked && 'problem' in checked)
    throw new CuecardError('message_invalid', `The message does not fit: ${writer.secrets.mask(checked.problem)}`);

  const needsJournal = signal.kind === 'retry' || (callback?.hasSchema && !checked);
  const journal = needsJournal
    ? await writer.commit().then(async () => (await readJournal(worker.storage, row.id)).journal)
    : undefined;
  if (execution.isOver || execution.isStopped) return undefined;

  const effect = effectOf(row, signal, { now: nowOf(worker), journal, encoded: checked?.encoded });
  if (!effect) return 'repeated';

  const isBetweenItems = row.batches.some(({ state }) => state === 'running' || state === 'paused');
  if (signal.kind === 'retry' && !isBetweenItems && !execution.isIdle)
    throw new CuecardError(
      'run_conflict',
      'The run is working on what follows the batch. Try again once it waits, or has failed.',
    );

  writer.set({ ...effect.fields, ...(effect.wakes && row.status === 'waiting' && { wakeAt: isoTime(Date.now()) }) });
  if (effect.entry) writer.append(effect.entry);
  writer.say(effect.said);
  execution.isReplayDue ||= signal.kind === 'retry';
  // The end of the wait shares this commit or follows it, so the sender's next read finds the run going on.
  execution.watcher.nudge();
  await writer.commit();
  await execution.watcher.quiet;
  if (signal.kind === 'retry') execution.handOver();

  return effect.receipt ?? 'stored';
}

/** A schema is a closure, so the step is replayed up to it. False where no worker can do that now. */
async function replayForSchema(worker: Worker, row: RunRow): Promise<boolean> {
  const { limit } = worker.limiter;

  try {
    const other = limit ? undefined : await worker.findDelegate();
    if (limit) await worker.claim(row, clientFor(row));
    else if (other) await worker.send(other, { type: 'adopt', runId: row.id, epoch: row.epoch });

    return Boolean(limit || other);
  } catch (error) {
    if (hasCode(error, 'store_failed')) throw error;
    return false;
  }
}

async function storeUnclaimed(worker: Worker, row: RunRow, signal: Signal): Promise<Receipt | undefined> {
  const { storage } = worker;
  const { journal, pages } = await readJournal(storage, row.id);
  const effect = effectOf(row, signal, { now: nowOf(worker), journal });
  if (!effect) return 'repeated';

  const queued =
    effect.wakes && row.status === 'waiting' ? transition(row, { type: 'queue' }, timingOf(storage)) : undefined;
  const page = effect.entry && { number: pages, sealed: storage.cipher.seal([effect.entry], pagePlace(row.id, pages)) };

  return (await change(storage, row, { fields: { ...effect.fields, ...queued }, journal: page }, effect.said))
    ? (effect.receipt ?? 'stored')
    : undefined;
}

function depthOf(value: Json, depth: number): number {
  if (typeof value !== 'object' || value === null || depth > DEEPEST_MESSAGE) return depth;

  return Object.values(value).reduce<number>(
    (deepest, member) => Math.max(deepest, depthOf(member, depth + 1)),
    depth + 1,
  );
}

function isByToken(signal: Signal): boolean {
  return signal.kind === 'message' && 'digest' in signal.address;
}

function nowOf({ host }: Worker): number {
  return (host.clock ?? realClock).now();
}
