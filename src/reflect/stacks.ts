import { inspect } from 'node:util';
import { CommandError, CommandExit } from '../command/exits.ts';
import { reaches } from '../command/session.ts';
import { CuecardError, messageOf } from '../errors.ts';
import { textEvent } from '../output/events.ts';
import type { Frame } from '../run/engine/frame.ts';

/** Shows the stack of a failure where it is wanted, and removes it where it is forbidden, or `-v` would show it. */
export function handleStack(thrown: unknown, frame: Frame, isWanted: boolean | undefined): unknown {
  if (isWanted && !reaches(frame.verbosity, 'verbose') && !frame.run.stopper.outcome)
    frame.emit(textEvent('stderr', `${inspect(thrown)}\n`, 'comment'), 'quiet');
  if (isWanted !== false) return thrown;

  const error = frame.run.host.mapError(thrown);
  const bare =
    error instanceof CuecardError || error instanceof CommandExit ? error : new CommandError(messageOf(error));
  delete bare.cause;

  return Object.assign(bare, { stack: `${bare.name}: ${bare.message}` });
}
