import type { OptionInput } from './inputs.ts';
import type { LoadedCommand } from './load.ts';
import type { CommandSpec, OptionSpec } from './spec.ts';

/** Adds a parent's global options to a spec. The spec's own names win. */
export function inheritSpec(spec: CommandSpec, offered: readonly OptionSpec[]): CommandSpec {
  const taken = new Set(spec.options.flatMap(({ name, aliases }) => [name, ...aliases]));
  for (const { name } of spec.arguments) taken.add(name);

  const inherited = offered
    .filter(({ name, global }) => global && !taken.has(name))
    .map((option) => ({ ...option, aliases: option.aliases.filter((name) => !taken.has(name)) }));

  return { ...spec, options: [...spec.options, ...inherited] };
}

export function inheritOptions(command: LoadedCommand, offered: readonly OptionInput[]): LoadedCommand {
  const spec = inheritSpec(
    command.spec,
    offered.map((input) => input.spec),
  );
  const inherited = spec.options
    .slice(command.options.length)
    .flatMap((option) =>
      offered.filter((input) => input.spec.name === option.name).map((input) => ({ ...input, spec: option })),
    );

  return { ...command, spec, options: [...command.options, ...inherited] };
}
