import type { LoadedCommand } from '../../command/load.ts';
import type { CommandSpec } from '../../command/spec.ts';

/** A command that is known by name, and may not be loaded yet. */
export interface Entry {
  /** What is known without loading it. It may lack the arguments, the options and the help. */
  summary: CommandSpec;
  /** Where it comes from: a file, or a place in the config. */
  origin: string;
  kind: 'file' | 'command' | 'lazy' | 'declared' | 'factory' | 'loader' | 'built-in';
  /** The module that it belongs to. */
  module?: string | undefined;
  /** Set where the config has changed it: the command as its author declared it. */
  declared?: Entry;
  /** Whether it is found without the index. */
  isDirect: boolean;
  /** Set if the index says so, which saves reading the full spec. */
  takesArguments?: true | undefined;
  /** Its full spec. This loads the command only if the index or the config does not have the spec. */
  describe(): Promise<CommandSpec>;
  load(): Promise<LoadedCommand>;
}

/** A file or config entry that failed to yield a command. */
export interface LoadFailure {
  /** The name that the command is likely to have. */
  name: string;
  error: Error;
}

export interface Listing {
  entries: Entry[];
  failures: LoadFailure[];
  /** The files that export no command, by the name that their path would give one. */
  helpers?: [name: string, origin: string][] | undefined;
}

/** One place that commands come from. */
export interface Source {
  readonly module?: string;
  readonly isFolder?: boolean | undefined;
  /** Finds a command by its own name, and loads no other. */
  find(name: string): Promise<Entry | undefined>;
  /** Whether `find` could find anything under this name. */
  hasGroup(name: string): Promise<boolean>;
  list(): Promise<Listing>;
}

/** An entry for a command that is loaded already. */
export function loadedEntry(command: LoadedCommand, place: Pick<Entry, 'origin' | 'kind' | 'isDirect'>): Entry {
  return { ...place, summary: command.spec, describe: async () => command.spec, load: async () => command };
}

/** Whether the config has given a command another name. */
export function wasRenamed({ declared, summary }: Entry): boolean {
  return declared !== undefined && declared.summary.name !== summary.name;
}

/** Whether `describe()` adds inputs to the summary without running any of the application's code. */
export function isCheapToDescribe({ kind }: Entry): boolean {
  return kind === 'file' || kind === 'built-in';
}
