import { CuecardError } from '../../base/errors.ts';
import { CommandIO } from '../../command/io.ts';
import type { LoadedCommand } from '../../command/load.ts';
import type { Trait } from '../../command/trait.ts';

/**
 * Runs a step's code, with the traits' `before` hooks if it is the first to run and their `after` hooks if it is the
 * last. As part of the step, their prompts and effects are recorded and replayed with it.
 */
export async function withTraits(
  { definition, spec }: LoadedCommand,
  { isFirst, isLast }: { isFirst: boolean; isLast: boolean },
  step: () => unknown,
): Promise<unknown> {
  const traits = (definition.traits ?? []) as readonly Trait<unknown, CommandIO>[];
  const io = new CommandIO();

  for (const trait of isFirst ? traits : []) {
    const verdict = await trait.before?.(io);
    if (verdict === false) throw new CuecardError('command_vetoed', `${spec.name} was not run.`);
    if (isFailure(verdict)) return verdict;
  }

  const returned = await step();
  for (const trait of isLast && !isFailure(returned) ? traits.toReversed() : []) await trait.after?.(io);

  return returned;
}

function isFailure(returned: unknown): boolean {
  return typeof returned === 'number' && returned !== 0;
}
