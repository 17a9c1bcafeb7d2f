// Changes to a run that no live process holds. Each gives false if somebody else changed the run first.

import { timeIn } from '../../base/clock.ts';
import { CuecardError } from '../../base/errors.ts';
import { textEvent } from '../../output/events.ts';
import type { JournalEntry } from '../journal/entries.ts';
import { appendToTail } from '../journal/event-log.ts';
import { type Journal, retryEntries } from '../journal/journal.ts';
import { maskAllRuns } from '../journal/mask-all-runs.ts';
import { readJournal, type Storage, timingOf } from '../journal/storage.ts';
import { freshRetryNeeded, MIXED_CHANGES } from '../model/distrust.ts';
import { journalErased } from '../model/errors.ts';
import { describeError, outcomeOf } from '../model/outcome.ts';
import { type Actor, hasEnded, isRetryable, type RunEvent } from '../model/record.ts';
import { pagePlace, type RunChange, type RunRow, withSearchedFields } from '../model/store.ts';
import { needsJournal, statusEventFor, type Trigger, transition } from '../model/transition.ts';

/** Applies a trigger. The journal is erased once the run can no longer go on. */
export function moveUnclaimed(
  storage: Storage,
  row: RunRow,
  trigger: Trigger,
  page?: RunChange['journal'],
  said?: string,
): Promise<boolean> {
  const fields = transition(row, trigger, timingOf(storage));
  if (!fields) throw new CuecardError('internal', `"${trigger.type}" does not apply to a run that is ${row.status}.`);

  return change(storage, row, { fields, journal: needsJournal({ ...row, ...fields }) ? page : null }, said);
}

export function endUnclaimed(
  storage: Storage,
  row: RunRow,
  status: 'cancelled' | 'interrupted',
  error: unknown,
  by?: Actor,
): Promise<boolean> {
  const { exitCode } = outcomeOf(status, error);
  const { code, message } = describeError(error);

  return moveUnclaimed(storage, row, {
    type: 'end',
    status,
    exitCode,
    error: { code, message: maskAllRuns(message) },
    by,
  });
}

/** Lets other queued runs go first. Its expiry stays as it is. */
export function postponeUnclaimed(storage: Storage, row: RunRow, delay: number): Promise<boolean> {
  return change(storage, row, { fields: { [row.status === 'queued' ? 'dueAt' : 'wakeAt']: timeIn(delay) } });
}

/** Queues a person's retry. A run that was queued already is only made due. */
export async function queueRetry(storage: Storage, row: RunRow, by: Actor, fresh: boolean): Promise<boolean> {
  if (row.status === 'queued' && !fresh) return postponeUnclaimed(storage, row, 0);

  const { journal, pages } = await readJournal(storage, row.id);
  assertRetryable(row, journal, fresh);

  const sealed = storage.cipher.seal(retryEntries(row, fresh, true), pagePlace(row.id, pages));
  return moveUnclaimed(storage, row, { type: 'retry', isQueued: true, by, fresh }, { number: pages, sealed });
}

/** Stores that a person vouches for the results of a run's step, and says so in its output. */
export async function noteTrust(storage: Storage, row: RunRow, by: Actor): Promise<boolean> {
  const { journal, pages } = await readJournal(storage, row.id);
  if (!journal.start) throw journalErased(row.id);

  const said = `${by.name} chose to reuse this step's results without the usual checks.`;
  const sealed = storage.cipher.seal([{ type: 'trusted' }] satisfies JournalEntry[], pagePlace(row.id, pages));

  return change(storage, row, { fields: {}, journal: { number: pages, sealed } }, said);
}

/** Throws unless the journal permits this kind of retry. A queued run repeats only what was cut off. */
export function assertRetryable({ id, status, endsAs }: RunRow, journal: Journal, fresh: boolean): void {
  if (!journal.start) throw journalErased(id);
  if (endsAs) return;

  const distrust = fresh ? undefined : journal.results.distrust;
  const isRecovery = status === 'queued' && journal.results.hasOpen && distrust === MIXED_CHANGES;
  if (distrust && (isRetryable(status) || isRecovery)) throw freshRetryNeeded(id, distrust);
}

/** Ends the programs that the run's dead holder left behind. Without the right key they cannot be known. */
export async function endLeftovers(storage: Storage, id: string): Promise<void> {
  const read = await readJournal(storage, id).catch(() => undefined);

  await read?.journal.endLeftoverGroups();
}

/** Stores a change, with a line for the run's output if something is to be `said`. */
export async function change(
  storage: Storage,
  row: RunRow,
  { fields, journal }: RunChange,
  said?: string,
): Promise<boolean> {
  const { status = row.status } = fields;
  const output = said === undefined ? undefined : textEvent('stderr', `${said}\n`, 'warning');
  const bodies = [
    output && ({ type: 'output', step: row.currentStep ?? '', output } as const),
    statusEventFor(row, fields),
  ];
  const events = bodies
    .filter((body) => body !== undefined)
    .map((body, index): RunEvent => ({ number: row.lastEvent + 1 + index, at: timeIn(0), ...body }));
  const changed = { ...fields, holder: null, epoch: row.epoch + 1, lastEvent: row.lastEvent + events.length };
  const after = { ...row, ...changed };
  const deliveries = storage.notifier?.deliveriesFor(row, after);
  const step = output && (await storage.store.runs.findStep(row.id, row.currentStep ?? ''));
  const stored = {
    fields: withSearchedFields(changed, after),
    events,
    steps: step && output ? [{ ...step, output: appendToTail(step.output, output) }] : [],
    journal,
    deliveries,
    wakes: hasEnded(status) ? (row.parentId ?? undefined) : undefined,
  };
  if (!(await storage.store.runs.commit(row, stored))) return false;

  if (deliveries?.length) storage.notifier?.wake();
  if (status !== row.status) storage.onStatus(after, row.status);
  storage.onChange(after);
  // An automatic rollback follows the end in the same commit, and its own end is no second one.
  const endedAs = after.rollbackFrom ? null : (after.endsAs ?? (hasEnded(status) ? status : null));
  if (endedAs && endedAs !== row.status && !row.endsAs) await storage.onUnclaimedEnd({ ...after, status: endedAs });

  return true;
}
