import type { Duration } from '../../base/duration.ts';
import type { CommandSource, Definition, OptionDefinition } from '../../command/definition.ts';
import type { CommandIO } from '../../command/io.ts';
import type { OutsideContainer } from '../../container/container.ts';
import type { ServiceKey } from '../../container/keys.ts';
import type { Provider } from '../../container/provider.ts';
import type { Styles } from '../../output/styled.ts';
import type { ValidationConfig } from '../../prompt/rules/rule.ts';
import type { DeclaredListeners } from '../../run/model/lifecycle.ts';
import type { HelpRenderer } from '../../terminal/help/page.ts';
import type { BuiltInOption } from '../global-options.ts';
import type { McpConfig } from './mcp-config.ts';
import type { Module } from './module.ts';
import type { ScheduleConfig } from './schedule-config.ts';
import { noteSourceFile } from './source-file.ts';
import type { SyncConfig } from './sync-config.ts';
import type { WebConfig } from './web-config.ts';
import type { WebhookConfig } from './webhook-config.ts';

export type Awaitable<Value> = Value | Promise<Value>;

/** Gives a command, or the module that default-exports one, as `() => import('./seed.js')` does. */
export type CommandFactory = () => Awaitable<CommandSource | { default: CommandSource }>;

/** A command that is described here and loaded only to run. What is said here replaces what it says of itself. */
export interface LazyCommand extends Definition {
  signature: string;
  load: CommandFactory;
}

/** What does the work of a command that is declared in a config. */
export type Handler = { handle(io: CommandIO): unknown } | ((io: CommandIO) => unknown);

/** Where a declared command's handler comes from. */
export interface HandlerSources {
  /** Constructed for each run, so it may `inject()`. */
  class: (new () => Handler) | CommandSource;
  instance: Handler;
  /** Called for each run. It may `inject()`. */
  factory: () => Awaitable<Handler>;
  /** A service, or its name in the outside container. */
  service: ServiceKey<Handler> | string;
}

/** A command that is described wholly here, with one of `class`, `instance`, `factory` and `service`. */
export type DeclaredCommand = Definition & { signature: string } & {
    [Key in keyof HandlerSources]: Pick<HandlerSources, Key>;
  }[keyof HandlerSources];

/** What a config may change about any command. */
export interface CommandOverride
  extends Pick<Definition, 'description' | 'help' | 'aliases' | 'hidden' | 'tags' | 'roles'> {
  name?: string;
}

/** Supplies commands from anywhere. */
export interface CommandLoader {
  /** What it offers: names, or definitions with a signature. It should load nothing. */
  listCommands(): Awaitable<Iterable<string | (Definition & { signature: string })>>;
  loadCommand(name: string): ReturnType<CommandFactory>;
}

/** A folder, a command, a lazy or a declared command, a loader, or factories by command name. */
export type CommandEntry =
  | string
  | URL
  | CommandSource
  | LazyCommand
  | DeclaredCommand
  | CommandLoader
  | Readonly<Record<string, CommandFactory>>;

export interface RunsConfig {
  /** How long a waiting run can be answered, and a failed or interrupted one retried. 7 days by default. */
  expireAfter?: Duration;
  /** How long after its end a server, or `runs:prune`, deletes a run. By default, runs are kept for ever. */
  retention?: Duration;
  /** How many waiting runs a server keeps in memory. The others are replayed when answered. 1,000 by default. */
  keepInMemory?: number;
  /** About how many bytes of output a run's record keeps. 256 MB by default. */
  maxOutput?: number;
  /** How long working steps get to finish when a server is told to stop. 25 seconds by default. */
  graceTime?: Duration;
  /** How many runs work at once in each server or worker. The others are queued. 100 by default. */
  concurrency?: number;
}

/** An application. Paths are relative to the file in which it is written. */
export interface Config {
  /** Defaults to the name in the nearest package.json, else the folder's. */
  name?: string;
  /** Defaults to the version in the nearest package.json. */
  version?: string;
  description?: string;
  /** Longer text, shown under the list of commands. */
  help?: string;
  /** Defaults to `['./commands']`. */
  commands?: readonly CommandEntry[];
  /** Changes to commands, by their own name, or by `module/name` where two have the same. */
  overrides?: Readonly<Record<string, CommandOverride>>;
  /** Keeps the commands that have one of the `only` tags and none of the `except` tags. `call()` reaches the others. */
  tags?: { only?: readonly string[]; except?: readonly string[] };
  modules?: readonly Module[];
  /** The settings of modules, by module name. */
  settings?: Readonly<Record<string, object>>;
  /** Services that every command and module may inject. */
  providers?: readonly Provider[];
  /** Another library's container, asked for whatever has no provider. */
  container?: OutsideContainer;
  /** Where `appUrl()` and `appFetch()` lead, unless `--base-url` is given. */
  baseUrl?: string | undefined;
  /** Sent with every `appFetch()`. */
  headers?: Readonly<Record<string, string | undefined>>;
  /** The name of the command that runs when none is named. Defaults to `list`. */
  defaultCommand?: string;
  /** Makes the program this one command, which is then run without its name. */
  command?: CommandSource;
  /** Options that every command takes. */
  options?: Readonly<Record<string, OptionDefinition>>;
  /**
   * The built-in options that the program shows and takes, by their long names. By default it has all of them. One that is
   * left out is refused as unknown, and its name and its short form are free for options of your own.
   *
   * @example
   * ```ts
   * import { defineConfig } from 'cuecard';
   *
   * export default defineConfig({ builtInOptions: ['help', 'version'] });
   * ```
   */
  builtInOptions?: readonly BuiltInOption[];
  /** Tags of your own for `styled`. */
  styles?: Styles;
  /** Rules of your own for prompts, and messages in place of the built-in ones. */
  validation?: ValidationConfig;
  listeners?: DeclaredListeners;
  /** Turns an error of your own into a `CommandError`, `CommandWarning` or `CommandSuccess`. Return nothing to leave it. */
  mapError?: (error: unknown) => unknown;
  /** Set to false to have `run()` and `execute()` reject with an unexpected error instead of printing it. */
  catchErrors?: boolean;
  /** Draws `list` and `help` in place of the built-in text format. */
  renderHelp?: HelpRenderer;
  runs?: RunsConfig;
  web?: WebConfig;
  /** Commands that servers and workers start by the clock. */
  schedule?: readonly ScheduleConfig[];
  /** Other systems that are told when a run waits, fails or ends. */
  webhooks?: readonly WebhookConfig[];
  sync?: SyncConfig;
  mcp?: McpConfig;
}

/**
 * Types a config. Its paths are relative to the file that calls this function.
 *
 * @example
 * ```ts
 * import { defineConfig } from 'cuecard';
 *
 * export default defineConfig({ name: 'acme', commands: ['./commands'], web: { commands: ['db:*'] } });
 * ```
 */
export function defineConfig(config: Config): Config {
  return noteSourceFile(config, defineConfig);
}
