import type { AppRuntime } from '../app/runtime.ts';
import { dispatch } from '../cli/dispatch.ts';
import type { CliRequest } from '../cli/request.ts';
import type { Definition } from '../command/definition.ts';
import type { Outcome } from '../run/model/outcome.ts';
import { commandOf, commandsOf, directMethod, groupOf, type Target } from './commands.ts';
import { Program } from './program.ts';

/** A target, and the command line to run against it. */
export interface TargetInvocation {
  host: AppRuntime;
  target: Target;
  /** The start of the command line, before the target's own words, for usage and hints. */
  start: string;
  request: CliRequest;
  /** Keys to add to the definition of each of its commands. */
  extra?: Definition;
}

/** Runs a command line against a target. */
export function runTarget({ host, target, start, request, extra = {} }: TargetInvocation): Promise<Outcome> {
  const direct = directMethod(target.shape);
  const commands = direct
    ? commandOf(target, direct, { ...extra, signature: groupOf(target) })
    : commandsOf(target, '', extra);

  // No abbreviations: the name of a private method could otherwise run a public one that starts with it.
  return dispatch(new Program(host, start, target, commands), {
    ...request,
    source: undefined,
    abbreviations: false,
  });
}
