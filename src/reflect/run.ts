import type { AppRuntime } from '../app/runtime.ts';
import { dispatch } from '../cli/dispatch.ts';
import type { CliRequest } from '../cli/request.ts';
import type { Definition } from '../command/definition.ts';
import type { Outcome } from '../run/model/outcome.ts';
import { commandOf, commandsOf, directMethod, groupOf, type Target } from './commands.ts';
import { Program } from './program.ts';

/** A target, and the words with which it is to be run. */
export interface Opening {
  host: AppRuntime;
  target: Target;
  /** What was typed before those words. */
  start: string;
  request: CliRequest;
  /** What all its commands' definitions get. */
  extra?: Definition;
}

/** Runs a command line against a target. */
export function runTarget({ host, target, start, request, extra = {} }: Opening): Promise<Outcome> {
  const direct = directMethod(target.shape);
  const commands = direct
    ? commandOf(target, direct, { ...extra, signature: groupOf(target) })
    : commandsOf(target, '', extra);

  // An abbreviation would let the name of a private method run a public one that starts with it.
  return dispatch(new Program(host, start, target, commands), {
    ...request,
    source: undefined,
    abbreviations: false,
  });
}
