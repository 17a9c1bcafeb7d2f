// Applies a batch at the target. It first claims the batch's sequence number, which refuses a repeated or overtaken
// batch. Then it applies all changes and their ledger entries in one transaction. If a record fails, that is rolled
// back, and the batch is applied in smaller transactions until the record is isolated and can be rejected alone.
import { CuecardError, messageOf } from '../../base/errors.ts';
import { singleLine } from '../../base/escapes.ts';
import { DatabaseFailure } from '../database/database.ts';
import type { SyncEngine } from '../engine.ts';
import type { Change, Outcome, Outline, Question, Reply } from '../wire/messages.ts';
import { Applier } from './applier.ts';
import { independentGroups, type Task } from './groups.ts';
import { columnsProblem, openTargetTable, TableRefused, type TargetTable } from './table.ts';

const LONGEST_PROBLEM = 500;

/** The batch is not newer than the last one, or the source has had one confirmed that this platform has lost. */
export class SequenceConflict extends CuecardError {
  /** The last sequence number that the target has received. */
  readonly sequence: number;

  constructor(sequence: number) {
    super('sync_conflict', 'This batch has come before, or is out of order.');
    this.sequence = sequence;
  }
}

export async function applyBatch(engine: SyncEngine, from: string, batch: Question<'batch'>): Promise<Reply<'batch'>> {
  const { sequence, streams, changes } = batch;
  await claim(engine, from, batch);

  const targets: (TargetTable | string)[] = [];
  for (const [index, outline] of streams.entries())
    targets.push(
      await targetOrRefusal(
        engine,
        from,
        outline,
        changes.filter(({ stream }) => stream === index),
      ),
    );

  const outcomes: Outcome[] = changes.map(() => 'held');
  const tasks = changes.flatMap((change, index) => {
    const target = targets[change.stream];

    return typeof target === 'object' ? { index, change, target } : [];
  });

  // Any failure of this short cut is found again below, one change at a time.
  const groups = engine.database.dialect.name === 'SQLite' ? independentGroups(tasks) : undefined;
  const atOnce: Outcome[] = [];
  const isDone =
    groups &&
    (await applyAll(engine, from, sequence, groups, atOnce).then(
      () => true,
      () => false,
    ));
  if (isDone) for (const [position, { index }] of tasks.entries()) outcomes[index] = atOnce[position] as Outcome;

  // Savepoints would not do: they cannot catch a deferred constraint, which fails only at the commit.
  for (let start = isDone ? tasks.length : 0, size = tasks.length; start < tasks.length; ) {
    const part = tasks.slice(start, start + size);
    const applied: Outcome[] = [];
    const failure = await applyAll(
      engine,
      from,
      sequence,
      part.map((task) => [task]),
      applied,
    ).catch(problemOf);

    // Retry just the changes before the one that failed. If the commit failed, the culprit is unknown, so bisect.
    if (failure && applied.length > 0 && part.length > 1) {
      size = applied.length < part.length ? applied.length : Math.ceil(part.length / 2);
      continue;
    }

    for (const outcome of failure ? [failure] : applied) outcomes[(tasks[start++] as Task).index] = outcome;
    if (!failure) size *= 2;
  }

  logOutcomes(engine, from, tasks, outcomes);
  return { outcomes, refusals: targets.map((target) => (typeof target === 'string' ? target : null)) };
}

async function claim(
  { documents }: SyncEngine,
  from: string,
  { sequence, acknowledged }: Question<'batch'>,
): Promise<void> {
  if ((await documents.find('received', from)) === undefined) await documents.add('received', from, 0);

  await documents.update('received', from, (last) => {
    if (sequence <= last || acknowledged > last) throw new SequenceConflict(last);
    return sequence;
  });
}

async function targetOrRefusal(
  engine: SyncEngine,
  from: string,
  outline: Outline,
  changes: Change[],
): Promise<TargetTable | string> {
  try {
    const target = await openTargetTable(engine, from, outline);
    const names = new Set(changes.flatMap((change) => Object.keys(change.new?.row ?? {})));
    const problem = columnsProblem(engine, target, [...names]);
    if (problem) throw new TableRefused(problem);

    return target;
  } catch (error) {
    if (!(error instanceof TableRefused)) throw error;

    engine.log('warn', { event: 'sync:refused', platform: from, message: error.message });
    return error.message;
  }
}

/**
 * Applies the groups in turn, and the changes of a group side by side. It appends to `outcomes` as it goes, so that
 * after a failure its length tells which group failed.
 */
function applyAll(
  { database, documents }: SyncEngine,
  from: string,
  sequence: number,
  groups: Task[][],
  outcomes: Outcome[],
): Promise<void> {
  const tasks = groups.flat();

  return database.transaction(async (session) => {
    // This read locks the document, so a later batch cannot claim its number until the commit.
    const last = (await documents.in(session).find('received', from)) ?? 0;
    if (last !== sequence) throw new SequenceConflict(last);

    const appliers = new Map<string, Applier>();
    for (const target of new Set(tasks.map((task) => task.target))) {
      const changes = tasks.flatMap((task) => (task.target.link === target.link ? task.change : []));
      appliers.set(target.link, await Applier.open(database, session, target, changes));
    }

    let lastVia = '';
    try {
      for (const group of groups) {
        const { change, target } = group[0] as Task;
        const via = JSON.stringify([...(change.via ?? []), `${from}/${target.outline.sourceTable}`]);
        if (via !== lastVia) await database.dialect.setVia(session, via);
        lastVia = via;

        // All must have ended before the transaction does.
        const applier = appliers.get(target.link) as Applier;
        for (const result of await Promise.allSettled(group.map((task) => applier.apply(task.change)))) {
          if (result.status === 'rejected') throw result.reason;
          outcomes.push(result.value);
        }
      }
    } finally {
      await database.dialect.setVia(session, null).catch((error: unknown) => {
        if (outcomes.length === tasks.length) throw error;
      });
    }

    for (const applier of appliers.values()) await applier.finish();
  });
}

/** Rethrows any error that is not the fault of a record. */
function problemOf(error: unknown): { problem: string } {
  if (error instanceof SequenceConflict || (error instanceof DatabaseFailure && !error.isAboutData)) throw error;

  return { problem: singleLine(messageOf(error)).slice(0, LONGEST_PROBLEM) };
}

function logOutcomes({ log }: SyncEngine, platform: string, tasks: Task[], outcomes: Outcome[]): void {
  for (const { index, change, target } of tasks) {
    const outcome = outcomes[index];
    log('debug', {
      event: 'sync:applied',
      platform,
      table: target.table.name,
      change: change.version?.[0],
      record: (change.new ?? change.old)?.record,
      outcome: typeof outcome === 'string' ? outcome : 'rejected',
    });
  }

  log('info', { event: 'sync:received', platform, count: tasks.length });
}
