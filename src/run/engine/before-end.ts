import { steadyNow } from '../../base/clock.ts';
import { outsideRun } from '../../base/context.ts';
import { CuecardError, messageOf } from '../../base/errors.ts';
import { textEvent } from '../../output/events.ts';
import { type Outcome, withTrouble } from '../model/outcome.ts';
import type { Batch } from '../model/record.ts';
import type { ExecutionContext } from './context.ts';

/** How many milliseconds the end of a run waits for work that its code has left behind, and how many without saying so. */
const MAX_WAIT = 600_000;
const SILENT_WAIT = 1000;

const WAITING = 'Waiting for the work under way to end, so that no undo method runs beside it.';
const GAVE_UP = `That work has not ended in ${MAX_WAIT / 60_000} minutes. It may still go on, also after an undo method.`;

/**
 * Ties up what a run has beside its code, before its end is stored: its items, its children, and the way to its rollback.
 * `onHeldUp` is called if that takes a while, once the record has the stop.
 */
export async function beforeEnd(context: ExecutionContext, outcome: Outcome, onHeldUp: () => void): Promise<Outcome> {
  const { recorder, effectsUnderWay, locks, host, client, starter } = context;
  const { status, error, exitCode } = outcome;
  const rollsBack = recorder.rollback?.follows(status) ?? false;
  // Somebody may ask for a rollback, or for another try at this one, as soon as the end is stored.
  const mayRollBack = recorder.rollback !== undefined && (status === 'failed' || status === 'cancelled');
  const cutOff = itemsUnderWay(context);
  let timer: NodeJS.Timeout | undefined;

  // If the commit fails, so does that of the end.
  const announce = (): void => void announceWait(context, outcome).then(onHeldUp, () => {});
  const announceSoon = (): void => {
    if (mayRollBack) timer ??= outsideRun(() => setTimeout(announce, SILENT_WAIT));
  };

  try {
    // A run may end without a batch that has lost a race, or whose step has failed. Only an interrupted one is to rejoin them.
    const isLeft = ({ command, state }: Batch): boolean =>
      command !== null && state !== 'finished' && status !== 'interrupted';
    const batches = recorder.row.batches.filter(isLeft);

    if (recorder.runId && batches.length > 0) {
      // A terminal that has run the children itself would otherwise end before they have rolled back.
      const options = { batches, client: client.frontEnd && !rollsBack ? client : undefined, onTold: announceSoon };
      await (await host.runs()).children.cancelAll(recorder.runId, outcome.by ?? starter.user, options);
    }

    // An item that has lost a race may still work, and no other run may take the lock beside it.
    const isHeldUp = (): boolean =>
      [...effectsUnderWay].some(
        ({ kind }) => mayRollBack || (kind === 'each' && locks.size > 0 && status === 'completed'),
      );
    announceSoon();
    for (const start = steadyNow(); isHeldUp() && steadyNow() - start < MAX_WAIT; )
      await new Promise((resolve) => setTimeout(resolve, 20));
    if (mayRollBack && isHeldUp()) warn(context, GAVE_UP);
    if (rollsBack || recorder.row.endsAs) await Promise.all([...locks].map((lock) => lock.keep?.()));
  } catch (trouble) {
    return withTrouble(outcome, `Its child runs may go on: ${messageOf(trouble)}`);
  } finally {
    clearTimeout(timer);
  }

  if (status !== 'interrupted' || cutOff.length === 0 || !(error instanceof CuecardError)) return outcome;

  return { ...outcome, error: new CuecardError(error.code, [error.message, ...cutOff].join(' '), { exitCode }) };
}

function itemsUnderWay({ cancellation }: ExecutionContext): string[] {
  return cancellation.cutOff.flatMap((describe) => describe() ?? []);
}

async function announceWait(context: ExecutionContext, { status, by }: Outcome): Promise<void> {
  warn(context, [WAITING, ...itemsUnderWay(context)].join(' '));
  context.recorder.rollback?.noteStopping(status === 'cancelled' ? by : undefined);

  await context.recorder.commit();
}

/** The run's own output is closed by now. */
function warn({ recorder, client }: ExecutionContext, text: string): void {
  const event = textEvent('stderr', `${recorder.mask(text)}\n`, 'warning');

  recorder.output(event);
  if (client.verbosity !== 'quiet') outsideRun(() => client.frontEnd?.emit(event));
}
