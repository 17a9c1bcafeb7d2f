import { formatDuration, LONGEST_TIMER, millisecondsOf } from '../../command/duration.ts';
import { CuecardError } from '../../errors.ts';
import { withoutChannel } from '../../output/channel.ts';
import { steadyNow } from '../../output/clock.ts';
import { outcomeOf } from '../outcome.ts';
import type { Frame } from './frame.ts';

// While a prompt is open the time left stands still, so a very small rest must not be polled for in a tight loop.
const SHORTEST_CHECK = 50;

/** Fails the run once a command has worked for its `timeout`. Returns a function that calls that off. */
export function startTimeout({ run, command }: Frame): () => void {
  const limit = millisecondsOf(command.definition.timeout);
  if (!limit) return () => {};

  const workedSoFar = (): number => steadyNow() - run.desk.timeWaited;
  const deadline = workedSoFar() + limit;
  let timer: NodeJS.Timeout | undefined;

  const check = (): void => {
    const left = deadline - workedSoFar();
    if (run.isOver) return;

    if (left > 0) {
      timer = withoutChannel(() => setTimeout(check, Math.min(Math.max(left, SHORTEST_CHECK), LONGEST_TIMER)));
      return;
    }

    const message = `${command.spec.name} did not finish within its timeout of ${formatDuration(limit)}.`;
    run.stop(outcomeOf('failed', new CuecardError('timed_out', message)));
  };

  check();
  return () => clearTimeout(timer);
}
