import { steadyNow } from '../../base/clock.ts';
import { CuecardError, messageOf } from '../../base/errors.ts';
import { type Outcome, withTrouble } from '../model/outcome.ts';
import type { Batch } from '../model/record.ts';
import type { ExecutionContext } from './context.ts';

/** How many milliseconds the end of a run waits for work that its code has left behind. */
const MAX_WAIT = 600_000;

/** Ties up what a run has beside its code, before its end is stored: its items, its children, and the way to its rollback. */
export async function beforeEnd(context: ExecutionContext, outcome: Outcome): Promise<Outcome> {
  const { recorder, effectsUnderWay, locks, host, client, starter } = context;
  const { status, error, exitCode } = outcome;
  const rollsBack = recorder.rollback?.follows(status) ?? false;
  const cutOff = context.cancellation.cutOff.flatMap((describe) => describe() ?? []);

  try {
    // A run may end without a batch that has lost a race, or whose step has failed. Only an interrupted one is to rejoin them.
    const isLeft = ({ command, state }: Batch): boolean =>
      command !== null && state !== 'finished' && status !== 'interrupted';
    const batches = recorder.row.batches.filter(isLeft);

    if (recorder.runId && batches.length > 0) {
      // A terminal that has run the children itself would otherwise end before they have rolled back.
      const options = { batches, client: client.frontEnd && !rollsBack ? client : undefined };
      await (await host.runs()).children.cancelAll(recorder.runId, outcome.by ?? starter.user, options);
    }

    // An item that has lost a race may still work, and no other run may take the lock beside it.
    const isHeldUp = (): boolean =>
      [...effectsUnderWay].some(
        ({ kind }) => rollsBack || (kind === 'each' && locks.size > 0 && status === 'completed'),
      );
    for (const start = steadyNow(); isHeldUp() && steadyNow() - start < MAX_WAIT; )
      await new Promise((resolve) => setTimeout(resolve, 20));
    if (rollsBack || recorder.row.endsAs) await Promise.all([...locks].map((lock) => lock.keep?.()));
  } catch (trouble) {
    return withTrouble(outcome, `Its child runs may go on: ${messageOf(trouble)}`);
  }

  if (status !== 'interrupted' || cutOff.length === 0 || !(error instanceof CuecardError)) return outcome;

  return { ...outcome, error: new CuecardError(error.code, [error.message, ...cutOff].join(' '), { exitCode }) };
}
