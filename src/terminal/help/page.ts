import type { CommandSpec, OptionSpec } from '../../command/spec.ts';

/** All that `list` or `help` shows, as plain data. */
export interface HelpPage {
  application: { name: string; version: string; description: string; help: string };
  /** What the user types to run the application. */
  program: string;
  /** The command that the page is about. Null for a list. */
  command: CommandSpec | null;
  /** The group that is listed. Empty for the whole application. */
  group: string;
  /** The commands of the list, or those nested under `command`. */
  commands: CommandSpec[];
  /** The options that every command takes, without those that `command` replaces. */
  globalOptions: OptionSpec[];
  /** Whether `command` is the whole program, and so is run without its name. */
  isOnlyCommand: boolean;
}

/** Renders a help page. `standard()` returns the built-in text, for a renderer that only adds to it. */
export type HelpRenderer = (page: HelpPage, context: { columns: number; standard(): string }) => string;
