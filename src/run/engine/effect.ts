import { CuecardError } from '../../errors.ts';
import { outcomeOf } from '../outcome.ts';
import type { Recorded } from '../recording/journal.ts';
import type { Recorder } from '../recording/recorder.ts';
import type { Slot } from './section.ts';

/** Work whose ending the journal keeps, so that a replay need not do it again. */
export interface Effect<Value> {
  /** How messages refer to it. */
  title: string;
  /** Tells whether a recorded ending belongs to the same work. */
  fingerprint: string;
  perform(): Promise<Value>;
  /** Whether a value stands for a failure, which a retry tries again. */
  isFailure?(value: Value): boolean;
  /** The state changes to keep with the ending. It is asked only in a recorded run. */
  changes?(): Record<string, unknown>;
}

/** Performs an effect and records its ending, or replays the ending that is recorded. */
export async function runEffect<Value>(slot: Slot, effect: Effect<Value>): Promise<Value> {
  const { run } = slot.section.frame;
  const { recorder } = run;

  await run.checkpoint();
  if (!recorder || slot.section.isAside) return effect.perform();

  if (slot.recorded) await checkRecorded(recorder, slot, slot.recorded, effect);
  if (slot.recorded?.ending) return recorder.replay(slot, slot.recorded) as Value;

  // A called command is not busy as a whole: it commits its own steps, and it may wait at a prompt.
  const weight = slot.kind === 'call' ? 0 : 1;
  run.effectsUnderWay += weight;
  try {
    await recorder.begin(slot, effect.fingerprint);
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
    await recorder.end(slot, {
      title: effect.title,
      value,
      changes: effect.changes?.(),
      failed: effect.isFailure?.(value),
    });

    return value;
  } catch (error) {
    // What a stop cuts short has not failed.
    if (!stopper.outcome)
      await recorder.end(slot, { title: effect.title, error, changes: effect.changes?.(), failed: true });
    throw error;
  }
}

/** Interrupts the run where going on could repeat work, or take one piece of work's result for another's. */
async function checkRecorded<Value>(
  recorder: Recorder,
  slot: Slot,
  recorded: Recorded,
  effect: Effect<Value>,
): Promise<void> {
  const { run } = slot.section.frame;
  const interrupt = (code: 'journal_mismatch' | 'interrupted', message: string): Promise<never> =>
    run.halt(outcomeOf('interrupted', new CuecardError(code, message)));

  if (recorded.fingerprint !== effect.fingerprint) {
    recorder.forget(slot);
    if (recorded.isRetried) return;

    const problem = `${effect.title} is not what ran at this point before, so its recorded result does not apply.`;
    await interrupt('journal_mismatch', `${problem} Retry the run to perform it as it is now.`);
  }

  if (!recorded.ending && !recorded.isRetried && slot.kind !== 'call' && !slot.section.mayRepeat) {
    await interrupt(
      'interrupted',
      `${effect.title} was under way when its process stopped. Check what it did, then retry.`,
    );
  }
}
