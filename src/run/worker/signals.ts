// What people and other systems send to a run besides answers: a callback's message, the wish to skip a sleep, and orders
// for a batch. Each is a small change to the row and the journal. The run's holder makes it, if there is one. Otherwise
// the sender does, and queues the run in the same commit, so nothing needs to be replayed in order to take it.
import { isoTime } from '../../base/clock.ts';
import { CuecardError, hasCode } from '../../base/errors.ts';
import { realClock } from '../../base/real-clock.ts';
import { listOf, quote } from '../../base/wording.ts';
import { encode } from '../journal/codec.ts';
import type { JournalEntry } from '../journal/entries.ts';
import type { Journal } from '../journal/journal.ts';
import { digestOfToken } from '../journal/recorded-waits.ts';
import { readJournal, timingOf } from '../journal/storage.ts';
import { withBatch } from '../model/batches.ts';
import { withCallback } from '../model/callbacks.ts';
import { MAX_MESSAGE_SIZE } from '../model/limits.ts';
import { type Actor, hasEnded, type Json } from '../model/record.ts';
import { type CallbackRow, pagePlace, type RunRow } from '../model/store.ts';
import { transition } from '../model/transition.ts';
import type { ActiveRun } from './active-runs.ts';
import { holderBusy, REPLY_TIMEOUT } from './mailbox.ts';
import { clientFor } from './server-client.ts';
import { change } from './unclaimed.ts';
import type { Worker } from './worker.ts';

const DEEPEST_MESSAGE = 64;
/** How many messages are kept for a callback whose schema is not at hand. */
const MAX_UNCHECKED = 10;

export type Signal =
  | { kind: 'message'; address: { digest: string } | { name: string }; value: Json; by?: Actor | undefined }
  | { kind: 'skip'; waitId: string; by: Actor }
  | { kind: 'pause' | 'resume' | 'retry'; batchId: string; by: Actor };

export type Receipt = 'stored' | 'repeated';

/** What a signal does to a run. */
interface Effect {
  fields?: Partial<RunRow>;
  entry?: JournalEntry;
  said: string;
  /** Whether the run has something to go on with. */
  wakes: boolean;
}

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

  return 'stored';
}

/** A schema is a closure, so the step is replayed up to it. False where no worker can do that now. */
async function replayForSchema(worker: Worker, row: RunRow): Promise<boolean> {
  const { limit } = worker.limiter;
  const other = limit ? undefined : await worker.heartbeat.findWorker();

  try {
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
    ? 'stored'
    : undefined;
}

/** Undefined for a signal that changes nothing, as it has come before. `encoded` is a message as its schema has read it. */
function effectOf(
  row: Readonly<RunRow>,
  signal: Signal,
  { now, journal, encoded }: { now: number; journal: Journal | undefined; encoded?: string | undefined },
): Effect | undefined {
  const isOpen = (id: string): boolean => row.waits.some((wait) => wait.id === id);

  if (signal.kind === 'skip') {
    const wait = row.waits.find(({ id, kind }) => id === signal.waitId && kind === 'timer');
    if (!wait)
      throw new CuecardError('wait_closed', 'The run is not in that sleep. Read it again to see where it stands.');

    const entry = { type: 'message', id: wait.id, at: now, encoded: '' } as const;
    return {
      entry,
      said: `${signal.by.name} skipped the rest of ${quote(wait.label)}, which would have ended at ${wait.until}.`,
      wakes: true,
    };
  }

  if (signal.kind !== 'message') return batchEffect(row, signal, journal);

  const callback = findCallback(row, signal, now);
  if (callback.state === 'received') return undefined;

  const isUnchecked = callback.hasSchema && encoded === undefined;
  const entry = {
    type: 'message',
    id: callback.id,
    at: now,
    encoded: encoded ?? encodeMessage(signal.value),
    ...(isUnchecked && { isUnchecked }),
  } as const;
  const earlier = isUnchecked ? (journal?.messages.get(callback.id) ?? []) : [];
  if (earlier.some((each) => each.encoded === entry.encoded)) return undefined;
  if (earlier.length >= MAX_UNCHECKED)
    throw new CuecardError(
      'too_many_requests',
      `This callback has ${MAX_UNCHECKED} messages that its run has yet to check. Try again once that goes on.`,
    );

  return {
    entry,
    fields: isUnchecked ? {} : { callbacks: withCallback(row.callbacks, { ...callback, state: 'received' }) },
    said: `The callback ${quote(callback.name)} has got a message${signal.by ? ` from ${signal.by.name}` : ''}.`,
    wakes: isOpen(callback.id),
  };
}

function batchEffect(
  row: Readonly<RunRow>,
  { kind, batchId, by }: Extract<Signal, { batchId: string }>,
  journal: Journal | undefined,
): Effect | undefined {
  const batch = row.batches.find(({ id }) => id === batchId);
  if (!batch) throw new CuecardError('batch_not_found', `The run has no batch ${quote(batchId)}.`);

  const label = quote(batch.label);
  const refuse = (problem: string): never => {
    throw new CuecardError('run_conflict', problem);
  };

  if (kind === 'retry') {
    const key = !hasEnded(row.status) && batch.step === row.currentStep ? journal?.keyOfBatch(batchId) : undefined;
    if (batch.failed === 0) refuse(`${label} has no failed items.`);
    if (!key)
      return refuse(
        `The run has gone on from ${label}, so its items can no longer be retried. Download them, and start a new run with those.`,
      );

    return {
      entry: { type: 'redo', key },
      said: `${by.name} asked to retry the failed items of ${label}.`,
      wakes: true,
    };
  }

  const state = kind === 'pause' ? 'paused' : 'running';
  if (batch.state === state) return undefined;
  if (batch.state !== 'running' && batch.state !== 'paused')
    refuse(`${label} is ${batch.state}, so it cannot be ${kind}d.`);

  const fields = withBatch(row, { ...batch, state, rate: null, remaining: null });
  return { fields, said: `${by.name} ${kind}d ${label}.`, wakes: kind === 'resume' };
}

/** Throws unless it is open, or has its message. An interrupted run may yet be retried, so it still takes one. */
function findCallback(row: Readonly<RunRow>, { address }: Signal & { kind: 'message' }, now: number): CallbackRow {
  const matches = row.callbacks.filter((each) =>
    'digest' in address ? each.digest === address.digest : each.name === address.name,
  );
  const isOpen = ({ state, until }: CallbackRow): boolean => state === 'open' && (!until || Date.parse(until) > now);
  const open = matches.filter(isOpen);
  const callback = open[0] ?? matches.at(-1);

  if (!callback) throw 'name' in address ? unknownName(row, address.name) : unknownAddress();
  if (open.length > 1)
    throw new CuecardError(
      'run_conflict',
      `${open.length} open callbacks have the name ${quote(callback.name)}. Post to the address of one, or name them apart.`,
    );
  if (callback.state === 'received' || (isOpen(callback) && (row.status === 'interrupted' || !hasEnded(row.status))))
    return callback;

  throw new CuecardError(
    'callback_closed',
    'This callback takes no message any more: it has timed out or been replaced, or its run has gone on or ended.',
  );
}

function encodeMessage(value: Json): string {
  try {
    return encode(value);
  } catch {
    throw new CuecardError('message_invalid', 'A message cannot have "__proto__" as a key.');
  }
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

function unknownAddress(): CuecardError {
  return new CuecardError('callback_not_found', 'There is no callback at this address.');
}

function unknownName({ id, callbacks }: Readonly<RunRow>, name: string): CuecardError {
  const names = [...new Set(callbacks.flatMap((each) => (each.state === 'open' ? quote(each.name) : [])))].slice(0, 10);
  const advice = names.length > 0 ? ` It has ${listOf(names, 'and')}.` : ' It has none open.';

  return new CuecardError('callback_not_found', `The run ${id} has no callback ${quote(name)}.${advice}`);
}
