import { inspect } from 'node:util';
import { CuecardError, messageOf } from '../base/errors.ts';
import { CommandError, CommandExit } from '../command/exits.ts';
import { reaches } from '../command/session.ts';
import { textEvent } from '../output/events.ts';
import type { CommandInvocation } from '../run/index.ts';

/** Prints a failure's stack if `isWanted`. If that is false, strips the stack, so that not even `-v` shows it. */
export function handleStack(thrown: unknown, invocation: CommandInvocation, isWanted: boolean | undefined): unknown {
  if (isWanted && !reaches(invocation.verbosity, 'verbose') && !invocation.run.stopper.outcome)
    invocation.emit(textEvent('stderr', `${inspect(thrown)}\n`, 'comment'), 'quiet');
  if (isWanted !== false) return thrown;

  const error = invocation.run.host.mapError(thrown);
  const bare =
    error instanceof CuecardError || error instanceof CommandExit ? error : new CommandError(messageOf(error));
  delete bare.cause;

  return Object.assign(bare, { stack: `${bare.name}: ${bare.message}` });
}
