import { refuseInput } from '../base/errors.ts';
import { withHandler } from '../command/define.ts';
import type { CommandSource, Definition } from '../command/definition.ts';
import type { Outcome } from '../run/model/outcome.ts';
import type { CliRequest } from './request.ts';

/**
 * Replaces the normal dispatch of a command line, for a command such as `shell` that starts runs but is not one.
 * `request.argv` has the words after the command's name. `isPlain` means that they are valid and do not ask for help.
 * Resolves to undefined to let the normal dispatch continue.
 */
export type Interceptor = (request: CliRequest, isPlain: boolean) => Promise<Outcome | undefined>;

/** A command that works only through its interceptor, so `call()` and the web cannot run it. */
export function interceptingCommand(definition: Definition, intercept: Interceptor): CommandSource {
  const source = withHandler<Definition, unknown>(definition, () => {
    refuseInput('This command runs only from a command line.');
  });

  return Object.assign(source, { intercept });
}
