import path from 'node:path';
import type { Clock } from '../base/clock.ts';
import { millisecondsOf } from '../base/duration.ts';
import { attempt, CuecardError, hasCode } from '../base/errors.ts';
import type { CommandSource } from '../command/definition.ts';
import type { LoadedCommand } from '../command/load.ts';
import type { ResolvedInput } from '../command/resolve.ts';
import type { OptionSpec } from '../command/spec.ts';
import { Container } from '../container/container.ts';
import type { Address } from '../output/channel.ts';
import { textEvent } from '../output/events.ts';
import type { Styles } from '../output/styled.ts';
import type { ValidationConfig } from '../prompt/rules/rule.ts';
import {
  type ExecutionHandle,
  internalsOf,
  type Launch,
  type Release,
  type RunHost,
  type Runs,
  startInMemory,
  startUnrecorded,
} from '../run/index.ts';
import { Lifecycle, Listeners } from '../run/model/lifecycle.ts';
import { bundle } from './bundle.ts';
import type { Config } from './config/config.ts';
import type { Env } from './config/environment.ts';
import type { Home } from './config/home.ts';
import type { Layer } from './config/merge.ts';
import type { Module } from './config/module.ts';
import { configSecrets } from './config/secrets.ts';
import {
  type BuiltInOption,
  COMPLETION_OPTION,
  CONFIG_OPTION,
  chosenOptions,
  GLOBAL_OPTIONS,
} from './global-options.ts';
import { Hooks } from './hooks.ts';
import { Catalogue } from './lookup/catalogue.ts';
import type { Assembly } from './modules/assemble.ts';
import type { ModuleStarter } from './modules/start.ts';
import { warn } from './warn.ts';
import type { Wiring } from './wiring.ts';

/** How the `cuecard` executable was called, when it is what runs the application. */
export interface Executable {
  /** What the user types to run it, and what else they must add to reach the same application. */
  program: string;
  flags: string;
  /** The built-ins that only the executable has. It supplies them itself, which keeps their code out of bundles. */
  commands(runtime: AppRuntime): Promise<CommandSource[]>;
}

export interface RuntimeParts {
  config: Config;
  home: Home;
  env: Env;
  assembly: Assembly;
  wiring: Wiring;
  executable?: Executable | undefined;
  /** The listeners added with `app.on()`. */
  listeners?: Listeners | undefined;
  /** A test's. */
  clock?: Clock | undefined;
}

const DEFAULT_GRACE_TIME = 25_000;

/** An opened application: the config, commands, services and store that its runs and front ends share. */
export class AppRuntime implements RunHost {
  readonly config: Config;
  readonly home: Home;
  readonly catalogue: Catalogue;
  readonly executable: Executable | undefined;
  readonly env: Env;
  readonly modules: readonly Module[];
  /** The layers that the config was merged from, lowest priority first. */
  readonly layers: readonly Layer[];
  readonly secrets: readonly string[];
  readonly container: Container;
  readonly address: Address;
  readonly hooks = new Hooks(this);
  readonly lifecycle: Lifecycle;
  readonly wiring: Wiring;
  readonly clock: Clock | undefined;
  /** The current folder when the application was opened, to which `CUECARD_DATABASE` is relative. */
  readonly openedIn = attempt(() => process.cwd()) ?? '';

  readonly #closers: (() => Promise<void>)[] = [];
  #runs: Promise<Runs> | undefined;
  #starter: Promise<ModuleStarter> | undefined;
  #hasWarnedUnrecorded = false;

  constructor({ config, home, env, assembly, wiring, executable, listeners, clock }: RuntimeParts) {
    const headers = Object.entries(config.headers ?? {}).filter((entry): entry is [string, string] =>
      Boolean(entry[1]),
    );

    this.config = config;
    this.home = home;
    this.env = env;
    this.wiring = wiring;
    this.clock = clock;
    this.executable = executable;
    this.modules = assembly.modules;
    this.layers = assembly.layers;
    this.secrets = [...assembly.secrets, ...configSecrets(config)];
    this.container = new Container(assembly.services, warn);
    this.address = {
      baseUrl: config.baseUrl || undefined,
      headers: Object.fromEntries(headers),
      hasOption: this.hasOption('base-url'),
    };
    this.catalogue = new Catalogue({ config, home, modules: this.modules }, (own) => wiring.builtIns(this, own));

    const groups = [
      ...this.modules.map(({ name, listeners: declared }) => new Listeners(declared, name)),
      new Listeners(config.listeners),
      ...(listeners ? [listeners] : []),
    ];
    this.lifecycle = new Lifecycle(
      groups,
      (owner, work, services) => (services ? this.hooks.run(owner, work, services) : this.hooks.runAlone(owner, work)),
      warn,
    );
  }

  get styles(): Styles {
    return this.config.styles ?? {};
  }

  get validation(): ValidationConfig {
    return this.config.validation ?? {};
  }

  get graceTime(): number {
    return millisecondsOf(this.config.runs?.graceTime) ?? DEFAULT_GRACE_TIME;
  }

  get executableName(): string {
    // A bundle goes by the name that it was called by, with its ".js" unless it has been renamed or linked.
    if (bundle && process.argv[1]) return path.basename(process.argv[1]);

    return this.executable ? 'cuecard' : this.home.name.replace(/^@.*\//, '');
  }

  /** What the user types to run the application. */
  get program(): string {
    return this.executable?.program ?? this.executableName;
  }

  get globalOptions(): OptionSpec[] {
    return chosenOptions(this.config, [
      ...GLOBAL_OPTIONS,
      ...(this.executable ? CONFIG_OPTION : []),
      ...(this.config.command ? COMPLETION_OPTION : []),
    ]);
  }

  /** Ask this before a message advises a built-in option. */
  hasOption(name: BuiltInOption): boolean {
    return this.config.builtInOptions?.includes(name) ?? true;
  }

  /** A command line that the user can paste. */
  commandLine(name = '', ...words: string[]): string {
    const shown = this.config.overrides?.[name]?.name ?? name;

    return [this.program, this.executable?.flags, shown, ...words].filter(Boolean).join(' ');
  }

  async findCommand(name: string, caller?: LoadedCommand): Promise<LoadedCommand> {
    const command = await this.catalogue.load(await this.catalogue.findAny(name, caller));
    if (!command.isBuiltIn) await this.startModules();

    return command;
  }

  /** Runs the modules' migrations and boot hooks, unless that has been done. */
  async startModules(): Promise<void> {
    if (this.modules.some(({ boot, migrations }) => boot || migrations)) await (await this.starter()).start();
  }

  starter(): Promise<ModuleStarter> {
    this.#starter ??= import('./modules/start.ts').then(({ ModuleStarter }) => new ModuleStarter(this));

    return this.#starter;
  }

  mapError(error: unknown): unknown {
    return (error instanceof CuecardError ? undefined : this.config.mapError?.(error)) ?? error;
  }

  async lock(command: LoadedCommand, input: ResolvedInput, runId: string | undefined): Promise<Release | undefined> {
    return command.definition.isolated ? (await this.runs()).locks.take(command, input, runId) : undefined;
  }

  async launch(launch: Launch): Promise<ExecutionHandle> {
    // Loaded only now, as node:crypto would slow the start of every plain command.
    const runId = launch.command.spec.recorded ? (await import('../base/ids.ts')).newRunId() : undefined;
    await this.approve(launch, runId);

    const continued = await internalsOf(launch.command.source).continueEarlier?.(this, launch);
    if (continued) return continued;

    if (!runId && launch.command.definition.history === 'memory') return startInMemory(this, launch);

    const recorded = runId ? await (await this.#runsFor(launch))?.start(launch, runId) : undefined;
    return recorded ?? startUnrecorded(this, launch);
  }

  /** Starts the modules, then asks the listeners whether the command may start. Rejects if one vetoes it. */
  async approve({ command, input, client: { user, origin } }: Launch, runId: string | undefined): Promise<void> {
    if (!command.isBuiltIn) await this.startModules();

    return this.lifecycle.approveStart({ command: command.spec.name, input: input.values, user, origin, runId });
  }

  /** The recorded runs. The store is opened on first use. */
  runs(): Promise<Runs> {
    this.#runs ??= this.wiring.openRuns(this).catch((error: unknown) => {
      this.#runs = undefined;
      throw error;
    });

    return this.#runs;
  }

  /** Registers clean-up for `close()`. It runs after the runs have stopped, while the store is still open. */
  onClose(closer: () => Promise<void>): void {
    this.#closers.push(closer);
  }

  async close(): Promise<void> {
    const runs = await this.#runs?.catch(() => undefined);
    if (this.#closers.length > 0) await runs?.shutDown();
    for (const closer of this.#closers.splice(0)) await closer();
    await runs?.close();
    await this.container.close();
    this.#runs = undefined;
    this.#starter = undefined;
  }

  /** Undefined if the default database cannot be created, so that a flow runs unrecorded in a read-only home. */
  async #runsFor({ command, client }: Launch): Promise<Runs | undefined> {
    try {
      return await this.runs();
    } catch (error) {
      if (!hasCode(error, 'store_unavailable') || command.definition.isolated) throw error;

      const warning = `This run is not recorded, and cannot be resumed. ${error.message}\n`;
      if (!this.#hasWarnedUnrecorded) client.frontEnd?.emit(textEvent('stderr', warning, 'warning'));
      this.#hasWarnedUnrecorded = true;

      return undefined;
    }
  }
}
