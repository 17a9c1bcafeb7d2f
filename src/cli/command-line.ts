import { bundle } from '../app/bundle.ts';
import { type Flags, readFlags } from '../app/global-options.ts';
import { route } from '../app/lookup/route.ts';
import type { AppRuntime } from '../app/runtime.ts';
import { type ParsedArgv, parseArgv } from '../command/argv.ts';
import { inheritOptions } from '../command/inherit.ts';
import { type LoadedCommand, loadCommand } from '../command/load.ts';
import type { CommandSpec } from '../command/spec.ts';
import type { CliRequest } from './request.ts';

/** A command line, read. `group` is set where it names no command, or the default one. */
export interface ParsedCommandLine {
  command: LoadedCommand | undefined;
  /** The command's spec. Help may have it without the command. */
  spec: CommandSpec | undefined;
  group: string | undefined;
  rest: string[];
  parsed: ParsedArgv;
  flags: Flags;
  /** Why no command was found. */
  failure?: { error: unknown };
}

/** Finds the command that a line names, and parses the rest for it. It never rejects. */
export async function parseCommandLine(
  runtime: AppRuntime,
  { argv, source, isBuiltIn, abbreviations }: CliRequest,
): Promise<ParsedCommandLine> {
  const { catalogue, config } = runtime;
  const read = (
    command: LoadedCommand | undefined,
    group: string | undefined,
    rest: string[],
    spec = command?.spec,
  ): ParsedCommandLine => {
    const syntax = spec ?? {
      arguments: [],
      options: catalogue.options.map(({ spec }) => spec),
      passThrough: false,
    };
    const parsed = parseArgv(rest, syntax, runtime.globalOptions);

    return { command, spec, group, rest, parsed, flags: readFlags(parsed.builtIn, parsed.problems) };
  };

  try {
    if (source)
      return read(inheritOptions({ ...loadCommand(source, 'command'), isBuiltIn }, catalogue.options), undefined, [
        ...argv,
      ]);

    const found = await route(catalogue, argv, { defaultCommand: config.defaultCommand, abbreviations });
    if ('group' in found) return read(undefined, found.group, found.rest);

    const group = found.isDefault ? '' : undefined;
    // A bundle's index cannot be out of date, so its help need evaluate no command.
    if (bundle && found.rest.some((word) => /^(--help|--version|-h|-V)$/.test(word))) {
      const line = read(
        undefined,
        group,
        found.rest,
        await catalogue.describe(found.entry, await catalogue.directory()),
      );
      if (line.flags.help || line.flags.version) return line;
    }

    return read(await catalogue.load(found.entry), group, found.rest);
  } catch (error) {
    return { ...read(undefined, undefined, [...argv]), failure: { error } };
  }
}
