import { refuseInput } from '../base/errors.ts';
import { withHandler } from '../command/define.ts';
import type { CommandSource, Definition } from '../command/definition.ts';
import type { Outcome } from '../run/model/outcome.ts';
import type { CliRequest } from './request.ts';

/**
 * Takes a command line over before its options are acted on, for a command that starts runs and is not one itself.
 * The invocation holds the words after the command's name. `isPlain` tells that they are valid, and ask for no help.
 * Resolves to undefined to leave the line to the command after all.
 */
export type Interceptor = (request: CliRequest, isPlain: boolean) => Promise<Outcome | undefined>;

/** A command that can only be handed a command line, and not be called. */
export function interceptingCommand(definition: Definition, intercept: Interceptor): CommandSource {
  const source = withHandler<Definition, unknown>(definition, () => {
    refuseInput('This command runs only from a command line.');
  });

  return Object.assign(source, { intercept });
}
