import { steadyNow } from '../../base/clock.ts';
import { outsideRun } from '../../base/context.ts';
import { formatDuration, LONGEST_TIMER, millisecondsOf } from '../../base/duration.ts';
import { CuecardError } from '../../base/errors.ts';
import type { LoadedCommand } from '../../command/load.ts';
import { outcomeOf } from '../model/outcome.ts';
import type { ExecutionContext } from './context.ts';

// The time left stands still during a wait, so a tiny remainder must not be checked in a tight loop.
const SHORTEST_CHECK = 50;

/** Fails the run once a command has worked for its `timeout`. Returns a function that cancels that. */
export function startTimeout(
  { waits, cancellation }: Pick<ExecutionContext, 'waits' | 'cancellation'>,
  command: LoadedCommand,
): () => void {
  const limit = millisecondsOf(command.definition.timeout);
  if (!limit) return () => {};

  const workedSoFar = (): number => steadyNow() - waits.timeWaited;
  const deadline = workedSoFar() + limit;
  let timer: NodeJS.Timeout | undefined;

  const check = (): void => {
    const left = deadline - workedSoFar();
    if (cancellation.isOver) return;

    if (left > 0) {
      timer = outsideRun(() => setTimeout(check, Math.min(Math.max(left, SHORTEST_CHECK), LONGEST_TIMER)));
      return;
    }

    const message = `${command.spec.name} did not finish within its timeout of ${formatDuration(limit)}.`;
    cancellation.stop(outcomeOf('failed', new CuecardError('timed_out', message)));
  };

  check();
  return () => clearTimeout(timer);
}
