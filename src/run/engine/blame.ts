import { outsideRun } from '../../base/context.ts';
import { hasCode, messageOf } from '../../base/errors.ts';
import { currentChannel } from '../../output/channel.ts';
import { outcomeOf } from '../model/outcome.ts';
import type { Execution } from './execution.ts';
import { ReplayScope } from './replay-scope.ts';

/** The run whose code is running, or has left the error that is being handled. */
export function runHere(): Execution | undefined {
  const channel = currentChannel();

  return channel instanceof ReplayScope ? channel.invocation.execution : undefined;
}

/** Fails a run for an error that its code left uncaught, so that it does not take a server down. */
export function blame(run: Execution, error: unknown): void {
  const { name } = run.root.spec;

  if (!run.isOver) run.stop(outcomeOf('failed', run.host.mapError(error)));
  else if (!hasCode(error, 'exited') || error !== run.cancellation.outcome?.error)
    outsideRun(() =>
      process.stderr.write(`${name} left an error behind after its end: ${run.mask(messageOf(error))}\n`),
    );
}
