import { CuecardError } from '../../errors.ts';
import { outcomeOf } from '../outcome.ts';
import type { Recorder } from '../recording/recorder.ts';
import type { StateChanges } from '../recording/state.ts';
import type { Slot } from './section.ts';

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
export async function runEffect<Value>(slot: Slot, effect: Effect<Value>): Promise<Value> {
  const { section, recorded } = slot;
  const { run } = section.frame;
  const { recorder } = run;

  await run.checkpoint();
  const { unawaited } = section.frame.section;
  if (unawaited.hasPrompt && !section.isAside) await unawaited.refusePrompt(section.frame.title);
  if (!recorder || section.isAside) return effect.perform();

  if (recorded?.ending) {
    await run.replayOrder.turnOf(recorded.ending.order);
    await run.checkpoint();
    return recorder.effects.replay(slot, recorded) as Value;
  }

  await assertSafeToPerform(recorder, slot, effect.title);
  section.endReplay();

  // A called command is not busy as a whole: it commits its own steps, and it may wait at a prompt.
  const weight = slot.kind === 'call' ? 0 : 1;
  run.effectsUnderWay += weight;
  try {
    await recorder.effects.begin(slot);
    if (recorder.status !== 'waiting') run.markCaughtUp();
    await run.checkpoint();

    return await performRecorded(recorder, slot, effect);
  } finally {
    run.effectsUnderWay -= weight;
  }
}

async function performRecorded<Value>(recorder: Recorder, slot: Slot, effect: Effect<Value>): Promise<Value> {
  const { stopper } = slot.section.frame.run;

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
    if (!stopper.outcome)
      await recorder.effects.end(slot, { title: effect.title, error, ...effect.changes?.(), failed: true });
    throw error;
  }
}

/** Interrupts the run where going on could repeat work, or act on an answer that was given about something else. */
async function assertSafeToPerform(
  recorder: Recorder,
  { section, recorded, kind }: Slot,
  title: string,
): Promise<void> {
  const { run } = section.frame;
  const interrupt = (code: 'journal_mismatch' | 'interrupted', message: string): Promise<never> =>
    run.halt(outcomeOf('interrupted', new CuecardError(code, message)));

  if (recorded && !recorded.isRetried && kind !== 'call' && !section.mayRepeat) {
    await interrupt('interrupted', `${title} was under way when its process stopped. Check what it did, then retry.`);
  }
  if (recorded || !section.hasStrayed(kind)) return;

  // What has not been reached may belong to another branch, which is still on its way there.
  await run.replayOrder.settle(() => !section.hasStrayed(kind));
  if (!section.hasStrayed(kind)) return;

  recorder.effects.noteDivergence(section);
  const problem = `${title} is not what ran at this point before, so the step's earlier answers and results may not apply.`;
  await interrupt('journal_mismatch', `${problem} Retry the run to be asked again, and to perform it as it is now.`);
}
