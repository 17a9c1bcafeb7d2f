import { bundle } from '../app/bundle.ts';
import { type Flags, readFlags } from '../app/global-options.ts';
import { route } from '../app/lookup/route.ts';
import type { AppRuntime } from '../app/runtime.ts';
import { type ParsedArgv, parseArgv } from '../command/argv.ts';
import { inheritOptions } from '../command/inherit.ts';
import { type LoadedCommand, loadCommand } from '../command/load.ts';
import type { CommandSpec } from '../command/spec.ts';
import type { CliRequest } from './request.ts';

/** A parsed command line. `group` is set if the line names no command, or runs the default one. */
export interface ParsedCommandLine {
  command: LoadedCommand | undefined;
  /** The command's spec. For help in a bundle, it is set although the command is not loaded. */
  spec: CommandSpec | undefined;
  group: string | undefined;
  rest: string[];
  parsed: ParsedArgv;
  flags: Flags;
  /** Why no command was found. */
  failure?: { error: unknown };
}

/** Finds the command that a line names, and parses the rest for it. It never rejects. */
export async function parseCommandLine(runtime: AppRuntime, request: CliRequest): Promise<ParsedCommandLine> {
  const { argv, source, isBuiltIn, abbreviations } = request;
  const { catalogue, config } = runtime;

  function parse(
    rest: string[],
    { command, spec = command?.spec, group }: Partial<ParsedCommandLine>,
  ): ParsedCommandLine {
    const syntax = spec ?? { arguments: [], options: catalogue.optionSpecs, passThrough: false };
    const parsed = parseArgv(rest, syntax, runtime.globalOptions);

    return { command, spec, group, rest, parsed, flags: readFlags(parsed.builtIn, parsed.problems) };
  }

  try {
    if (source) {
      const command = inheritOptions({ ...loadCommand(source, 'command'), isBuiltIn }, catalogue.options);
      return parse([...argv], { command });
    }

    const { builtInOptions, defaultCommand } = config;
    const found = await route(catalogue, argv, { builtInOptions, defaultCommand, abbreviations });
    if ('group' in found) return parse(found.rest, { group: found.group });

    const group = found.isDefault ? '' : undefined;
    // A bundle's index cannot be out of date, so help comes from there without loading the command.
    if (bundle && found.rest.some((word) => /^(--help|--version|-h|-V)$/.test(word))) {
      const spec = await catalogue.describe(found.entry, await catalogue.directory());
      const line = parse(found.rest, { spec, group });
      if (line.flags.help || line.flags.version) return line;
    }

    return parse(found.rest, { command: await catalogue.load(found.entry), group });
  } catch (error) {
    return { ...parse([...argv], {}), failure: { error } };
  }
}
