import { CuecardError } from '../../../base/errors.ts';
import type { Settled } from '../../journal/operation-result.ts';
import type { OperationRef } from '../../journal/recorder.ts';
import type { StateTracker } from '../../journal/state/tracker.ts';
import { outcomeOf } from '../../model/outcome.ts';
import type { ExecutionContext } from '../context.ts';
import type { ReplayScope } from '../replay-scope.ts';
import { noteResult } from './authorship.ts';
import { beforeNewWork } from './new-work.ts';
import { replayEffect } from './replay-effect.ts';

const MISMATCH_ADVICE =
  'If a deploy has renamed or changed it, put the earlier code back first: a retry asks again, and performs it as new work.';
const MEMORY_MISMATCH_ADVICE =
  'A step must take the same way each time, so read lists, files and the clock inside once() or in an earlier step.';

/** These keep track of their own progress. */
const SAFE_TO_REENTER: readonly string[] = ['call', 'start', 'each'];

/** Work whose result the journal keeps, so that a replay need not do it again. */
export interface Effect<Value> {
  /** How messages refer to it. */
  title: string;
  perform(): Promise<Value>;
  /** Whether a value stands for a failure, which a retry tries again. */
  isFailure?(value: Value): boolean;
  /** Runs the work, and the recording of its end, in a scope of its own. */
  within?(attempt: () => Promise<Value>): Promise<Value>;
  /** Finds the changes to the state that are kept with the result. */
  tracker?: StateTracker | undefined;
}

/** Performs an effect and records its result, or replays the result that is recorded. */
export async function runEffect<Value>(
  scope: ReplayScope,
  operation: OperationRef,
  effect: Effect<Value>,
): Promise<Value> {
  const { owner } = scope;
  const { recorder, cancellation, replay } = owner.context;
  const { within = (attempt) => attempt() } = effect;

  await cancellation.throwIfStopped();
  if (!scope.isJournaled) return within(effect.perform);
  if (scope.unit.unawaited.hasPrompt) await scope.unit.unawaited.refusePrompt(owner.title);
  if (!recorder.keepsJournal) return within(effect.perform).finally(noteUnderWay(scope, operation));

  if (operation.recorded?.result) return (await replayEffect(scope, operation)) as Value;

  // A call that had begun goes on with its own replay.
  if (operation.kind !== 'call' || !operation.recorded) await beforeNewWork(scope);
  await assertSafeToPerform(scope, operation, effect.title);
  scope.endReplay();

  const finish = noteUnderWay(scope, operation);

  try {
    await recorder.effects.begin(operation);
    if (recorder.row.status !== 'waiting') replay.markCaughtUp();
    await cancellation.throwIfStopped();

    return await within(() => performAndRecord(owner.context, operation, effect));
  } finally {
    finish();
    replay.noteProgress();
    noteResult(owner.context);
  }
}

/** Keeps the execution in memory, and its run from counting as waiting, until the returned function is called. */
function noteUnderWay(scope: ReplayScope, operation: OperationRef): () => void {
  const { effectsUnderWay, waits } = scope.owner.context;
  // A called command is not busy as a whole: it commits its own steps, and it may wait at a prompt.
  if (operation.kind === 'call') waits.calls.set(operation, scope);
  else effectsUnderWay.add(operation);
  waits.noteChange();

  return () => {
    waits.calls.delete(operation);
    effectsUnderWay.delete(operation);
    waits.noteChange();
  };
}

async function performAndRecord<Value>(
  { recorder, cancellation, folder, waits }: ExecutionContext,
  operation: OperationRef,
  { title, perform, isFailure, tracker }: Effect<Value>,
): Promise<Value> {
  const startedIn = folder?.path;
  const end = (settled: Settled): Promise<void> =>
    recorder.effects.end(
      operation,
      { ...settled, folder: folder?.path === startedIn ? undefined : folder?.path },
      tracker,
    );

  try {
    const value = await perform();
    while (waits.handover) await waits.handover;
    await end({ title, value, failed: isFailure?.(value) });

    return value;
  } catch (error) {
    while (waits.handover) await waits.handover;
    // Work that a stop cuts short has not failed.
    if (!cancellation.outcome) await end({ title, error, failed: true });
    throw error;
  }
}

/** Interrupts the run where going on could repeat work, or act on an answer that was given about something else. */
export async function assertSafeToPerform(scope: ReplayScope, operation: OperationRef, title: string): Promise<void> {
  const { recorder, cancellation, replay } = scope.owner.context;
  const { recorded, kind } = operation;
  const interrupt = (code: 'journal_mismatch' | 'interrupted', message: string): Promise<never> =>
    cancellation.halt({ ...outcomeOf('interrupted', new CuecardError(code, message)), needsPerson: true });

  if (recorded && !recorded.isRetried && !SAFE_TO_REENTER.includes(kind) && !scope.mayRepeat) {
    await interrupt('interrupted', `${title} was under way when its process stopped. Check what it did, then retry.`);
  }
  if (recorded || !scope.hasDiverged(operation)) return;

  // The work that was passed by may belong to another branch, which is still on its way there.
  await replay.settle(() => !scope.hasDiverged(operation));
  if (!scope.hasDiverged(operation)) return;

  recorder.effects.noteDivergence(operation);
  const problem = `${title} is not what ran at this point before, so the step's earlier answers and results may not apply.`;
  await interrupt('journal_mismatch', `${problem} ${recorder.memory ? MEMORY_MISMATCH_ADVICE : MISMATCH_ADVICE}`);
}
