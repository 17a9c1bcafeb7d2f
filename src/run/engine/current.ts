import { CuecardError } from '../../base/errors.ts';
import { commandChannel } from './channel.ts';
import type { CommandInvocation } from './invocation.ts';

/** The command whose code is running. Undefined outside a run. */
export function findInvocation(): CommandInvocation | undefined {
  return commandChannel()?.session;
}

/** As `findInvocation`, for Cuecard's own commands. It gives them what `io` does not offer to other commands. */
export function currentInvocation(): CommandInvocation {
  const invocation = findInvocation();
  if (!invocation) throw new CuecardError('internal', 'A built-in command was run outside a run.');

  return invocation;
}

/** Whether the command's result is all that is wanted, so that it need not be shown in words too. */
export function wantsResult(): boolean {
  const { context, caller } = currentInvocation();

  return !caller && context.client.wantsResult === true;
}
