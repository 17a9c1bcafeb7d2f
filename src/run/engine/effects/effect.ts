import { CuecardError } from '../../../base/errors.ts';
import type { Recorder } from '../../journal/recorder.ts';
import type { StateChanges } from '../../journal/state.ts';
import { outcomeOf } from '../../model/outcome.ts';
import type { OperationRef } from '../replay-scope.ts';

/** Work whose ending the journal keeps, so that a replay need not do it again. */
export interface Effect<Value> {
  /** How messages refer to it. */
  title: string;
  perform(): Promise<Value>;
  /** Whether a value stands for a failure, which a retry tries again. */
  isFailure?(value: Value): boolean;
  /** The state changes to keep with the ending. It is asked only in a recorded run. */
  changes?(): StateChanges | undefined;
}

/** Performs an effect and records its ending, or replays the ending that is recorded. */
export async function runEffect<Value>(slot: OperationRef, effect: Effect<Value>): Promise<Value> {
  const { section, recorded } = slot;
  const { execution } = section.invocation;
  const { recorder } = execution;

  await execution.throwIfStopped();
  const { unawaited } = section.invocation.section;
  if (unawaited.hasPrompt && !section.isAside) await unawaited.refusePrompt(section.invocation.title);
  if (!recorder || section.isAside) return effect.perform();

  if (recorded?.result) {
    await execution.replayOrder.turnOf(recorded.result.order);
    await execution.throwIfStopped();
    return recorder.effects.replay(slot, recorded) as Value;
  }

  await assertSafeToPerform(recorder, slot, effect.title);
  section.endReplay();

  // A called command is not busy as a whole: it commits its own steps, and it may wait at a prompt.
  const weight = slot.kind === 'call' ? 0 : 1;
  execution.effectsUnderWay += weight;
  try {
    await recorder.effects.begin(slot);
    if (recorder.status !== 'waiting') execution.markCaughtUp();
    await execution.throwIfStopped();

    return await performRecorded(recorder, slot, effect);
  } finally {
    execution.effectsUnderWay -= weight;
  }
}

async function performRecorded<Value>(recorder: Recorder, slot: OperationRef, effect: Effect<Value>): Promise<Value> {
  const { cancellation } = slot.section.invocation.execution;

  try {
    const value = await effect.perform();
    await recorder.effects.end(slot, {
      title: effect.title,
      value,
      ...effect.changes?.(),
      failed: effect.isFailure?.(value),
    });

    return value;
  } catch (error) {
    // What a stop cuts short has not failed.
    if (!cancellation.outcome)
      await recorder.effects.end(slot, { title: effect.title, error, ...effect.changes?.(), failed: true });
    throw error;
  }
}

/** Interrupts the run where going on could repeat work, or act on an answer that was given about something else. */
async function assertSafeToPerform(
  recorder: Recorder,
  { section, recorded, kind }: OperationRef,
  title: string,
): Promise<void> {
  const { execution } = section.invocation;
  const interrupt = (code: 'journal_mismatch' | 'interrupted', message: string): Promise<never> =>
    execution.halt(outcomeOf('interrupted', new CuecardError(code, message)));

  if (recorded && !recorded.isRetried && kind !== 'call' && !section.mayRepeat) {
    await interrupt('interrupted', `${title} was under way when its process stopped. Check what it did, then retry.`);
  }
  if (recorded || !section.hasStrayed(kind)) return;

  // What has not been reached may belong to another branch, which is still on its way there.
  await execution.replayOrder.settle(() => !section.hasStrayed(kind));
  if (!section.hasStrayed(kind)) return;

  recorder.effects.noteDivergence(section);
  const problem = `${title} is not what ran at this point before, so the step's earlier answers and results may not apply.`;
  await interrupt('journal_mismatch', `${problem} Retry the run to be asked again, and to perform it as it is now.`);
}
