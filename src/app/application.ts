import type { CommandSource } from '../command/definition.ts';
import type { CommandSpec } from '../command/spec.ts';
import { hasCode } from '../errors.ts';
import type { EventName, Listener } from '../run/lifecycle.ts';
import { noteAuthor } from './config/author.ts';
import type { Config } from './config/config.ts';
import { Core } from './core.ts';
import type { ExecuteOptions, ExecuteResult } from './execute.ts';
import { runProcess } from './process/run-process.ts';

/** A set of commands, with their settings. Several applications can share one process. */
export class Application {
  readonly #core: Core;

  constructor(config: Config = {}) {
    this.#core = new Core(noteAuthor(config, new.target));
  }

  /** Runs the process's command line, or the given words, on its streams. Sets `process.exitCode`, and resolves to it. */
  async run(argv: readonly string[] = process.argv.slice(2)): Promise<number> {
    return runProcess(this.#core, argv);
  }

  /**
   * Runs a command inside this process and captures its output. It never exits the process or reads its stdin.
   * `command` is a command line, a list of words, or a command, which need not be registered.
   */
  async execute(
    command: string | readonly string[] | CommandSource,
    options: ExecuteOptions = {},
  ): Promise<ExecuteResult> {
    return (await import('./execute.ts')).execute(this.#core, command, options);
  }

  /** Describes the command with that name or alias. Undefined if there is none. */
  async find(name: string): Promise<CommandSpec | undefined> {
    try {
      return (await this.#core.findCommand(name)).spec;
    } catch (error) {
      if (hasCode(error, 'command_not_found')) return undefined;
      throw error;
    }
  }

  /** Adds a listener, and returns a function that removes it. */
  on<Name extends EventName>(name: Name, listener: Listener<Name>): () => void {
    return this.#core.lifecycle.on(name, listener);
  }

  /** Closes the database, if `execute()` opened it. Waiting runs stay waiting, and working ones are interrupted. */
  close(): Promise<void> {
    return this.#core.close();
  }
}
