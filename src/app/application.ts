import type { CommandSource } from '../command/definition.ts';
import type { CommandSpec } from '../command/spec.ts';
import { hasCode } from '../errors.ts';
import { type EventName, type Listener, Listeners } from '../run/lifecycle.ts';
import { authorOf, noteAuthor } from './config/author.ts';
import type { Config } from './config/config.ts';
import { exportDotenvFiles } from './config/environment.ts';
import { Home } from './config/home.ts';
import type { Core } from './core.ts';
import type { ExecuteOptions, ExecuteResult } from './execute.ts';
import { type Opening, openCore } from './open.ts';
import { runProcess } from './process/run-process.ts';
import { reserveStdoutEarly } from './process/stdout.ts';
import { reportUnopened } from './process/unopened.ts';

/** What Cuecard's other entry points need of an application. */
interface Inside {
  /** The application as it runs. It is opened on first use. */
  core(opening?: Opening): Promise<Core>;
  /** A second one from the same config and listeners, which shares no service with it. */
  openCopy(opening: Opening): Promise<Core>;
}

const insides = new WeakMap<Application, Inside>();

export function insideOf(application: Application): Inside {
  const inside = insides.get(application);
  if (!inside) throw new TypeError('This is not an Application, or it is one of another copy of Cuecard.');

  return inside;
}

/** A set of commands, with their settings. Several applications can share one process. */
export class Application {
  readonly #config: Config;
  readonly #listeners = new Listeners();
  #core: Promise<Core> | undefined;

  constructor(config: Config = {}) {
    this.#config = noteAuthor(config, new.target);
    insides.set(this, { core: (opening) => this.#open(opening), openCopy: (opening) => this.#openCopy(opening) });
  }

  /** Runs the process's command line, or the given words, on its streams. Sets `process.exitCode`, and resolves to it. */
  async run(argv: readonly string[] = process.argv.slice(2)): Promise<number> {
    reserveStdoutEarly(argv);

    try {
      const { configFile, root } = new Home(this.#config, authorOf(this.#config));
      if (configFile) await exportDotenvFiles(root);
      await this.#open({ hasDotenv: true });
    } catch (error) {
      return reportUnopened(error, argv);
    }

    return runProcess(await this.#open(), argv);
  }

  /**
   * Runs a command inside this process and captures its output. It never exits the process or reads its stdin.
   * `command` is a command line, a list of words, or a command, which need not be registered.
   */
  async execute(
    command: string | readonly string[] | CommandSource,
    options: ExecuteOptions = {},
  ): Promise<ExecuteResult> {
    return (await import('./execute.ts')).execute(await this.#open(), command, options);
  }

  /** Describes the command with that name or alias. Undefined if there is none. */
  async find(name: string): Promise<CommandSpec | undefined> {
    try {
      const { catalogue } = await this.#open();

      return (await catalogue.load(await catalogue.find(name))).spec;
    } catch (error) {
      if (hasCode(error, 'command_not_found')) return undefined;
      throw error;
    }
  }

  /** Adds a listener, and returns a function that removes it. */
  on<Name extends EventName>(name: Name, listener: Listener<Name>): () => void {
    return this.#listeners.on(name, listener);
  }

  /** Disposes of the services, and closes the database. Waiting runs stay waiting, and working ones are interrupted. */
  async close(): Promise<void> {
    await (await this.#core?.catch(() => undefined))?.close();
  }

  #open(opening: Opening = {}): Promise<Core> {
    this.#core ??= this.#openCopy(opening);

    return this.#core;
  }

  #openCopy(opening: Opening): Promise<Core> {
    return openCore(this.#config, { ...opening, listeners: this.#listeners });
  }
}
