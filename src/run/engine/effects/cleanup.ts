import type { ReplayScope } from '../replay-scope.ts';
import type { Effect } from './effect.ts';
import { replayEffect } from './replay-effect.ts';

/**
 * Performs a cleanup, also in a run that has been stopped or whose store has failed. The journal has it, so that a replay
 * does not take later work back, and a retry knows what has been. `details` are its arguments, which may differ each time.
 */
export async function runCleanup<Value>(
  scope: ReplayScope,
  name: string,
  details: string,
  { title, perform, isFailure }: Effect<Value>,
): Promise<Value> {
  const { cancellation, waits, effectsUnderWay } = scope.owner.context;
  const { recorder } = scope;
  if (!recorder.keepsJournal || cancellation.isOver) return perform();

  const operation = scope.nextOperation('cleanup', name);
  const fingerprint = recorder.shorten(details);
  const { result, fingerprint: recorded } = operation.recorded ?? {};
  if (result && recorded === fingerprint && !cancellation.outcome)
    return (await replayEffect(scope, operation)) as Value;

  // A failure of the store stops the run by itself.
  const ignore = (): void => {};
  effectsUnderWay.add(operation);
  try {
    await recorder.effects.beginCleanup(operation, fingerprint, scope.mayRepeat).catch(ignore);
    const value = await perform();
    await recorder.effects.end(operation, { title, value, failed: isFailure?.(value) }).catch(ignore);

    return value;
  } catch (error) {
    await recorder.effects.end(operation, { title, error, failed: true }).catch(ignore);
    throw error;
  } finally {
    effectsUnderWay.delete(operation);
    waits.noteChange();
  }
}
