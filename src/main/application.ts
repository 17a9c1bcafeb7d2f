import type { Config } from '../app/config/config.ts';
import { exportDotenvFiles } from '../app/config/environment.ts';
import { Home } from '../app/config/home.ts';
import { noteSourceFile, sourceFileOf } from '../app/config/source-file.ts';
import type { AppRuntime } from '../app/runtime.ts';
import type { ApplicationHandle, OpenOptions } from '../app/wiring.ts';
import { hasCode } from '../base/errors.ts';
import type { ExecuteOptions, ExecuteResult } from '../cli/execute.ts';
import { runProcess } from '../cli/process/run-process.ts';
import { reportStartupError } from '../cli/process/startup-error.ts';
import { reserveStdoutEarly } from '../cli/process/stdout.ts';
import type { CommandSource } from '../command/definition.ts';
import type { AppStartOptions, StartedRun } from '../command/runbook.ts';
import type { CommandSpec } from '../command/spec.ts';
import { type EventName, type Listener, Listeners } from '../run/model/lifecycle.ts';
import { openRuntime } from './open.ts';

const handles = new WeakMap<Application, ApplicationHandle>();

export function handleOf(application: Application): ApplicationHandle {
  const handle = handles.get(application);
  if (!handle) throw new TypeError('This is not an Application, or it is one of another copy of Cuecard.');

  return handle;
}

/**
 * A set of commands, with their settings. Several applications can share one process.
 *
 * @example
 * ```ts
 * import { Application } from 'cuecard';
 *
 * const app = new Application({ name: 'acme', commands: ['./commands'] });
 * const { exitCode, output } = await app.execute('greet Ada --yell');
 * await app.close();
 * ```
 */
export class Application {
  readonly #config: Config;
  readonly #listeners = new Listeners();
  #runtime: Promise<AppRuntime> | undefined;

  constructor(config: Config = {}) {
    this.#config = noteSourceFile(config, new.target);
    handles.set(this, {
      runtime: () => this.#open(),
      openCopy: (options) => openRuntime(this.#config, { ...options, listeners: this.#listeners }),
      close: () => this.close(),
    });
  }

  /** Runs the process's command line, or the given words, on its streams. Sets `process.exitCode`, and resolves to it. */
  async run(argv: readonly string[] = process.argv.slice(2)): Promise<number> {
    reserveStdoutEarly(argv);

    try {
      const { configFile, root } = new Home(this.#config, sourceFileOf(this.#config));
      if (configFile) await exportDotenvFiles(root);
      await this.#open({ hasDotenv: true });
    } catch (error) {
      return reportStartupError(error, argv);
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
    return (await import('../cli/execute.ts')).execute(await this.#open(), command, options);
  }

  /** Queues a run for a server or a worker, and does not wait for it. It checks no roles. */
  async start(
    command: string,
    input: Readonly<Record<string, unknown>> = {},
    options: AppStartOptions = {},
  ): Promise<StartedRun> {
    return (await import('../app/start.ts')).start(await this.#open(), command, input, options);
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
    await (await this.#runtime?.catch(() => undefined))?.close();
  }

  #open(options?: OpenOptions): Promise<AppRuntime> {
    this.#runtime ??= handleOf(this).openCopy(options ?? {});

    return this.#runtime;
  }
}
