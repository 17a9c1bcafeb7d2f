import { CuecardError } from '../../base/errors.ts';
import { currentChannel } from '../../output/channel.ts';
import type { CommandInvocation } from './invocation.ts';
import { ReplayScope } from './replay-scope.ts';

/** The command whose code is running. Undefined outside a run. */
export function findInvocation(): CommandInvocation | undefined {
  const channel = currentChannel();

  return channel instanceof ReplayScope ? channel.invocation : undefined;
}

/** As `findInvocation`, for Cuecard's own commands. It gives them what `io` does not offer to other commands. */
export function currentInvocation(): CommandInvocation {
  const invocation = findInvocation();
  if (!invocation) throw new CuecardError('internal', 'A built-in command was run outside a run.');

  return invocation;
}

/** Whether the command's result is all that is wanted, so that it need not be shown in words too. */
export function wantsResult(): boolean {
  const { execution, caller } = currentInvocation();

  return !caller && execution.client.wantsResult === true;
}
