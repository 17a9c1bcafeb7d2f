import { steadyNow } from '../../base/clock.ts';
import { outsideRun } from '../../base/context.ts';
import { formatDuration, LONGEST_TIMER, millisecondsOf } from '../../base/duration.ts';
import { CuecardError } from '../../base/errors.ts';
import { outcomeOf } from '../model/outcome.ts';
import type { CommandInvocation } from './invocation.ts';

// While a prompt is open the time left stands still, so a very small rest must not be polled for in a tight loop.
const SHORTEST_CHECK = 50;

/** Fails the run once a command has worked for its `timeout`. Returns a function that calls that off. */
export function startTimeout({ execution, command }: CommandInvocation): () => void {
  const limit = millisecondsOf(command.definition.timeout);
  if (!limit) return () => {};

  const workedSoFar = (): number => steadyNow() - execution.desk.timeWaited;
  const deadline = workedSoFar() + limit;
  let timer: NodeJS.Timeout | undefined;

  const check = (): void => {
    const left = deadline - workedSoFar();
    if (execution.isOver) return;

    if (left > 0) {
      timer = outsideRun(() => setTimeout(check, Math.min(Math.max(left, SHORTEST_CHECK), LONGEST_TIMER)));
      return;
    }

    const message = `${command.spec.name} did not finish within its timeout of ${formatDuration(limit)}.`;
    execution.stop(outcomeOf('failed', new CuecardError('timed_out', message)));
  };

  check();
  return () => clearTimeout(timer);
}
