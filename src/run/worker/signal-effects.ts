import { formatTime } from '../../base/clock.ts';
import { CuecardError } from '../../base/errors.ts';
import { listOf, quote } from '../../base/wording.ts';
import { encode } from '../journal/codec.ts';
import type { JournalEntry } from '../journal/entries.ts';
import type { Journal } from '../journal/journal.ts';
import { withBatch } from '../model/batches.ts';
import { withCallback } from '../model/callbacks.ts';
import { type Actor, hasEnded, type Json } from '../model/record.ts';
import type { CallbackRow, RunRow } from '../model/store.ts';

/** How many messages are kept for a callback whose schema is not at hand. */
const MAX_UNCHECKED = 10;

export type Signal =
  | { kind: 'message'; address: { digest: string } | { name: string }; value: Json; by?: Actor | undefined }
  | { kind: 'skip'; waitId: string; by: Actor }
  | { kind: 'pause' | 'resume' | 'retry'; batchId: string; by: Actor };

/** What a signal does to a run. */
interface Effect {
  fields?: Partial<RunRow>;
  entry?: JournalEntry;
  said: string;
  receipt?: 'unchecked' | undefined;
  /** Whether the run has something to go on with. */
  wakes: boolean;
}

/** Undefined for a signal that changes nothing, as it has come before. `encoded` is a message as its schema has read it. */
export function effectOf(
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
      said: `${signal.by.name} skipped the rest of ${quote(wait.label)}, which would have ended at ${formatTime(wait.until)}.`,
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
    receipt: isUnchecked ? 'unchecked' : undefined,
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
export function findCallback(
  row: Readonly<RunRow>,
  { address }: Signal & { kind: 'message' },
  now: number,
): CallbackRow {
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

export function unknownAddress(): CuecardError {
  return new CuecardError('callback_not_found', 'There is no callback at this address.');
}

function unknownName({ id, callbacks }: Readonly<RunRow>, name: string): CuecardError {
  const names = [...new Set(callbacks.flatMap((each) => (each.state === 'open' ? quote(each.name) : [])))].slice(0, 10);
  const advice = names.length > 0 ? ` It has ${listOf(names, 'and')}.` : ' It has none open.';

  return new CuecardError('callback_not_found', `The run ${id} has no callback ${quote(name)}.${advice}`);
}
