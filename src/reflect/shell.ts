import { GLOBAL_OPTIONS } from '../app/global-options.ts';
import { wordPositions } from '../app/lookup/walk.ts';
import { defer } from '../base/deferred.ts';
import { dispatchOnProcess } from '../cli/process/run-process.ts';
import { ProcessWatch } from '../cli/process/watch.ts';
import { assertOwnsProcess, runShell } from '../cli/shell/shell.ts';
import { parseArgv } from '../command/argv.ts';
import { formatArgv } from '../command/format-argv.ts';
import { loadCommand } from '../command/load.ts';
import type { CommandSpec } from '../command/spec.ts';
import type { Outcome } from '../run/model/outcome.ts';
import { groupOf, optionsOf, reflectedCommand } from './commands.ts';
import { Contexts } from './contexts.ts';
import { assignFields, givenTo } from './given.ts';
import type { Slot } from './inputs.ts';
import { Program } from './program.ts';
import type { Opening } from './run.ts';

/** Constructs the target from the words, then reads commands for it. */
export async function openShell(opening: Opening): Promise<Outcome> {
  const { host, target, start, request } = opening;
  assertOwnsProcess(request);

  const contexts = new Contexts(opening);
  const [begun, ended] = [defer(), defer()];
  const { made, fields, all: options } = optionsOf(target);
  const source = reflectedCommand({ signature: groupOf(target), options }, target.shape, async (_io, frame) => {
    const changes = givenTo(fields, frame);
    const instance = await target.obtain(givenTo(made, frame), frame);
    assignFields(instance, changes);
    await frame.execution.throwIfStopped();
    contexts.begin(instance, frame.values.debug === true);

    // This run lasts as long as the shell, and so do the services that were made for it.
    begun.resolve();
    await ended.promise;
  });

  const { spec } = loadCommand(source);
  const argv = withNames(request.argv, spec, made).filter((word) => !/^--json(=|$)/.test(word) || 'json' in options);
  const watch = new ProcessWatch(host.config.catchErrors !== false);
  const holding = dispatchOnProcess(new Program(host, start, target, source), watch, { argv, abbreviations: false });
  const earlyEnd = await Promise.race([holding, begun.promise]).finally(() => watch.stop());
  if (earlyEnd) return earlyEnd;

  const { builtIn } = parseArgv(request.argv, spec, GLOBAL_OPTIONS);
  const flags = formatArgv({ arguments: [], options: [...GLOBAL_OPTIONS] }, builtIn);

  try {
    return await runShell(contexts, { host, name: `class-${groupOf(target)}`, flags, abbreviations: false });
  } finally {
    ended.resolve();
    await holding;
  }
}

/** The constructor's arguments may come without their names, in their order. */
function withNames(argv: readonly string[], spec: CommandSpec, made: Slot[]): string[] {
  const { given } = parseArgv(argv, spec, GLOBAL_OPTIONS);
  const open = made.filter(({ key }) => !given.has(key));
  const positions = [...wordPositions(argv, () => [...spec.options, ...GLOBAL_OPTIONS])];

  return argv.map((word, position) => {
    const order = positions.indexOf(position);
    const slot = open[order] ?? (order >= 0 && open.at(-1)?.variable.type.isList ? open.at(-1) : undefined);

    return slot ? `--${slot.key}=${word}` : word;
  });
}
