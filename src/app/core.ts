import { millisecondsOf } from '../command/duration.ts';
import type { LoadedCommand } from '../command/load.ts';
import type { ResolvedInput } from '../command/resolve.ts';
import type { OptionSpec } from '../command/spec.ts';
import { CuecardError, hasCode } from '../errors.ts';
import { textEvent } from '../output/events.ts';
import type { Styles } from '../output/styled.ts';
import type { ValidationConfig } from '../prompt/rules/rule.ts';
import { Run } from '../run/engine/run.ts';
import type { Launch, Release, RunHost } from '../run/host.ts';
import { type EventName, Lifecycle, type Listener } from '../run/lifecycle.ts';
import type { Runs } from '../run/runs.ts';
import { authorOf } from './config/author.ts';
import { checkConfig } from './config/check.ts';
import type { Config } from './config/config.ts';
import { Home } from './config/home.ts';
import { COMPLETION_OPTION, CONFIG_OPTION, GLOBAL_OPTIONS } from './global-options.ts';
import { Catalogue } from './lookup/catalogue.ts';

/** How the `cuecard` executable was called, when it is what runs the application. */
export interface Executable {
  /** What the user types to run it, and what else they must add to reach the same application. */
  program: string;
  flags: string;
  hasConfigFile: boolean;
}

const DEFAULT_EXPIRY = 7 * 24 * 60 * 60 * 1000;
const DEFAULT_KEPT_IN_MEMORY = 1000;

/** The inside of an application: what its runs, its built-in commands and its server share. */
export class Core implements RunHost {
  readonly config: Config;
  readonly home: Home;
  readonly catalogue: Catalogue;
  readonly executable: Executable | undefined;
  readonly env = process.env;
  readonly lifecycle = new Lifecycle((message) => process.stderr.write(`${message}\n`));

  #runs: Promise<Runs> | undefined;
  #hasWarnedUnrecorded = false;

  constructor(config: Config, executable?: Executable) {
    checkConfig(config);
    this.config = config;
    this.executable = executable;
    this.home = new Home(config, authorOf(config), executable?.hasConfigFile);
    this.catalogue = new Catalogue(config, this.home, async (own) =>
      (await import('./built-ins/index.ts')).builtIns(this, own),
    );

    for (const [name, listeners] of Object.entries(config.listeners ?? {})) {
      for (const listener of [listeners ?? []].flat())
        this.lifecycle.on(name as EventName, listener as Listener<EventName>);
    }
  }

  get styles(): Styles {
    return this.config.styles ?? {};
  }

  get validation(): ValidationConfig {
    return this.config.validation ?? {};
  }

  get executableName(): string {
    return this.executable ? 'cuecard' : this.home.name.replace(/^@.*\//, '');
  }

  /** What the user types to run the application. */
  get program(): string {
    return this.executable?.program ?? this.executableName;
  }

  get globalOptions(): OptionSpec[] {
    return [
      ...GLOBAL_OPTIONS,
      ...(this.executable ? CONFIG_OPTION : []),
      ...(this.config.command ? COMPLETION_OPTION : []),
    ];
  }

  /** A command line that the user can paste. */
  commandLine(...words: string[]): string {
    return [this.program, this.executable?.flags, ...words].filter(Boolean).join(' ');
  }

  async findCommand(name: string): Promise<LoadedCommand> {
    return this.catalogue.load(await this.catalogue.find(name));
  }

  mapError(error: unknown): unknown {
    return (error instanceof CuecardError ? undefined : this.config.mapError?.(error)) ?? error;
  }

  async lock(command: LoadedCommand, input: ResolvedInput, runId: string | undefined): Promise<Release | undefined> {
    return command.definition.isolated ? (await this.runs()).locks.take(command, input, runId) : undefined;
  }

  async launch(launch: Launch): Promise<Run> {
    await this.approve(launch);

    const recorded = launch.command.spec.recorded ? await (await this.#runsFor(launch))?.start(launch) : undefined;
    return (
      recorded ??
      new Run({ host: this, launch, lock: await this.lock(launch.command, launch.input, undefined) }).begin()
    );
  }

  /** Rejects if a listener vetoes the start. */
  approve({ command, input, attendance: { user, origin } }: Launch): Promise<void> {
    return this.lifecycle.approveStart({
      command: command.spec.name,
      input: input.values,
      user,
      origin,
      runId: undefined,
    });
  }

  /** The recorded runs. The store is opened on first use. */
  runs(): Promise<Runs> {
    this.#runs ??= this.#openRuns().catch((error: unknown) => {
      this.#runs = undefined;
      throw error;
    });

    return this.#runs;
  }

  async close(): Promise<void> {
    const runs = await this.#runs?.catch(() => undefined);
    await runs?.close();
    this.#runs = undefined;
  }

  async #openRuns(): Promise<Runs> {
    const [{ openStore }, { Runs }] = await Promise.all([import('../store/open.ts'), import('../run/runs.ts')]);
    const { expireAfter, keepInMemory = DEFAULT_KEPT_IN_MEMORY } = this.config.runs ?? {};
    const opened = await openStore({ env: this.env, makeFolder: () => this.home.makeFolder() });

    return new Runs({
      ...opened,
      host: this,
      expireAfter: millisecondsOf(expireAfter) ?? DEFAULT_EXPIRY,
      mostWaiting: keepInMemory,
    });
  }

  /** Undefined where there is no place for the default database, so that a read-only home does not stop a wizard. */
  async #runsFor({ command, attendance }: Launch): Promise<Runs | undefined> {
    try {
      return await this.runs();
    } catch (error) {
      if (!hasCode(error, 'store_unavailable') || command.definition.isolated) throw error;

      const warning = `This run is not recorded, and cannot be resumed. ${error.message}\n`;
      if (!this.#hasWarnedUnrecorded) attendance.frontEnd?.emit(textEvent('stderr', warning, 'warning'));
      this.#hasWarnedUnrecorded = true;

      return undefined;
    }
  }
}
