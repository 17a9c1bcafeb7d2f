import { chosenOptions } from '../app/global-options.ts';
import { wordPositions } from '../app/lookup/walk.ts';
import { defer } from '../base/deferred.ts';
import { dispatchOnProcess } from '../cli/process/run-process.ts';
import { ProcessWatch } from '../cli/process/watch.ts';
import { assertOwnsProcess, runShell } from '../cli/shell/shell.ts';
import { parseArgv } from '../command/argv.ts';
import { formatArgv } from '../command/format-argv.ts';
import { loadCommand } from '../command/load.ts';
import type { CommandSpec, OptionSpec } from '../command/spec.ts';
import type { Outcome } from '../run/model/outcome.ts';
import { groupOf, optionsOf, reflectedCommand } from './commands.ts';
import { ContextStack } from './context-stack.ts';
import { assignFields, givenTo } from './given.ts';
import type { InputBinding } from './inputs.ts';
import { Program } from './program.ts';
import type { TargetInvocation } from './run.ts';

/** Constructs the target from the words, then reads commands for it. */
export async function openShell(targetInvocation: TargetInvocation): Promise<Outcome> {
  const { host, target, start, request } = targetInvocation;
  assertOwnsProcess(request);

  const contexts = new ContextStack(targetInvocation);
  const [begun, ended] = [defer(), defer()];
  const { made, fields, all: options } = optionsOf(target);
  const source = reflectedCommand({ signature: groupOf(target), options }, target.shape, async (_io, running) => {
    const changes = givenTo(fields, running);
    const instance = await target.obtain(givenTo(made, running), running);
    assignFields(instance, changes);
    await running.context.cancellation.throwIfStopped();
    contexts.begin(instance, running.values.debug === true);

    // Keep this run open until the shell ends, so that the services injected for it stay alive.
    begun.resolve();
    await ended.promise;
  });

  const { spec } = loadCommand(source);
  const builtIns = chosenOptions(host.config);
  const dropsJson = host.hasOption('json') && !('json' in options);
  const argv = withNames(request.argv, spec, made, builtIns).filter(
    (word) => !(dropsJson && /^--json(=|$)/.test(word)),
  );
  const watch = new ProcessWatch(host.config.catchErrors !== false);
  const holding = dispatchOnProcess(new Program(host, start, target, source), watch, { argv, abbreviations: false });
  const earlyEnd = await Promise.race([holding, begun.promise]).finally(() => watch.stop());
  if (earlyEnd) return earlyEnd;

  const { builtIn } = parseArgv(request.argv, spec, builtIns);
  const flags = formatArgv({ arguments: [], options: builtIns }, builtIn);

  try {
    return await runShell(contexts, { host, name: `class-${groupOf(target)}`, flags, abbreviations: false });
  } finally {
    ended.resolve();
    await holding;
  }
}

/** Rewrites positional constructor arguments as `--name=value`, in the constructor's order. */
function withNames(argv: readonly string[], spec: CommandSpec, made: InputBinding[], builtIns: OptionSpec[]): string[] {
  const { given } = parseArgv(argv, spec, builtIns);
  const open = made.filter(({ key }) => !given.has(key));
  const positions = [...wordPositions(argv, () => [...spec.options, ...builtIns])];

  return argv.map((word, position) => {
    const order = positions.indexOf(position);
    const binding = open[order] ?? (order >= 0 && open.at(-1)?.variable.type.isList ? open.at(-1) : undefined);

    return binding ? `--${binding.key}=${word}` : word;
  });
}
