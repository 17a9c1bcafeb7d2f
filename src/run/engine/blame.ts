import { hasCode, messageOf } from '../../errors.ts';
import { currentChannel, withoutChannel } from '../../output/channel.ts';
import { outcomeOf } from '../outcome.ts';
import type { Run } from './run.ts';
import { Section } from './section.ts';

/** The run whose code is running, or has left the error that is being handled. */
export function runHere(): Run | undefined {
  const channel = currentChannel();

  return channel instanceof Section ? channel.frame.run : undefined;
}

/** Fails a run for an error that its code left uncaught, so that it does not take a server down. */
export function blame(run: Run, error: unknown): void {
  const { name } = run.root.spec;

  if (!run.isOver) run.stop(outcomeOf('failed', run.host.mapError(error)));
  else if (!hasCode(error, 'exited') || error !== run.stopper.outcome?.error)
    withoutChannel(() =>
      process.stderr.write(`${name} left an error behind after its end: ${run.mask(messageOf(error))}\n`),
    );
}
