// What happens when the reader of stdout leaves, as `head` does.
import { CLOSED_PIPE, CuecardError, systemCodeOf } from '../../base/errors.ts';
import { outcomeOf } from '../../run/model/outcome.ts';
import { onUseOfStdout } from './stdout.ts';
import type { ProcessWatch } from './watch.ts';

/** Interrupts a run that has a journal, so that it ends in order, and returns the error. Else exits at once, as on SIGPIPE. */
export function stopForClosedPipe({ current, hasJournaledRun }: ProcessWatch): CuecardError {
  if (!hasJournaledRun) process.exit(CLOSED_PIPE);

  const error = new CuecardError('output_closed', 'Whatever was reading its output stopped.');
  current?.stop(outcomeOf('interrupted', error));
  return error;
}

/** Does the same for what `console.log` writes, until the returned function is called. */
export function watchForClosedPipe(watch: ProcessWatch): () => void {
  function onError(error: Error): void {
    if (systemCodeOf(error) === 'EPIPE') stopForClosedPipe(watch);
    else if (process.stdout.listenerCount('error') === 1) throw error;
  }

  return onUseOfStdout(() => {
    process.stdout.on('error', onError);

    // The error of a last write comes a tick after the command's end.
    return () => setImmediate(() => process.stdout.off('error', onError));
  });
}
