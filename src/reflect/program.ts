import type { Config } from '../app/config/config.ts';
import { Home } from '../app/config/home.ts';
import { chosenOptions } from '../app/global-options.ts';
import { type Entry, loadedEntry } from '../app/lookup/entry.ts';
import { AppRuntime } from '../app/runtime.ts';
import { helpCommands } from '../cli/help-commands.ts';
import type { CommandSource } from '../command/definition.ts';
import { loadCommand } from '../command/load.ts';
import type { OptionSpec } from '../command/spec.ts';
import type { ExecutionHandle, Launch } from '../run/index.ts';
import { optionsOf, type Target } from './commands.ts';

/** A small application whose commands are a target's methods. Their runs are launched by the host application. */
export class Program extends AppRuntime {
  readonly #host: AppRuntime;
  readonly #start: string;

  /** `start` is what is typed before a command: empty in a shell. A lone command is run without its name. */
  constructor(host: AppRuntime, start: string, target: Target, commands: CommandSource | CommandSource[]) {
    const config = configOf(host, target, commands);
    const assembly = { modules: [], services: {}, layers: [], secrets: [] };
    const wiring = { ...host.wiring, builtIns: helpOnly };
    super({ config, home: new Home(config, undefined), env: host.env, assembly, wiring });

    this.#host = host;
    this.#start = start;
  }

  override get program(): string {
    return this.#start;
  }

  override get globalOptions(): OptionSpec[] {
    return chosenOptions(this.config);
  }

  /** Errors suggest `help` instead of `list`, because the target may have a `list` method of its own. */
  override commandLine(...words: string[]): string {
    const help = this.#start && this.hasOption('help') ? '--help' : 'help';

    return super.commandLine(...(words[0] === 'list' ? [help] : words));
  }

  override launch(launch: Launch): Promise<ExecutionHandle> {
    return this.#host.launch(launch);
  }
}

async function helpOnly(runtime: AppRuntime): Promise<Entry[]> {
  return helpCommands(runtime)
    .map((source) => loadCommand(source))
    .filter(({ spec }) => spec.name === 'help')
    .map((command) =>
      loadedEntry({ ...command, isBuiltIn: true }, { origin: 'built-in', kind: 'built-in', isDirect: false }),
    );
}

function configOf({ config, home }: AppRuntime, target: Target, commands: CommandSource | CommandSource[]): Config {
  const { name, description, help } = target.shape;
  const { styles, validation, catchErrors, renderHelp, builtInOptions } = config;
  const common = {
    name,
    version: home.version,
    description,
    help,
    styles,
    validation,
    catchErrors,
    renderHelp,
    builtInOptions,
  };
  if (!Array.isArray(commands)) return { ...common, command: commands };

  // Make them global options, so that they appear in the program's help and may precede a method's name.
  const options = Object.entries(optionsOf(target).all).map(([key, option]) => [key, { ...option, required: false }]);
  return { ...common, commands, options: Object.fromEntries(options) };
}
