import path from 'node:path';
import { fileURLToPath } from 'node:url';
import type { CommandLoader } from '../app/config/config.ts';
import { Home } from '../app/config/home.ts';
import { withSourceFile } from '../app/config/source-file.ts';
import { FOR_HOME } from '../app/lookup/offers.ts';
import type { OpenRuntime } from '../app/wiring.ts';
import { CuecardError } from '../base/errors.ts';
import { type KeyKinds, keyProblem } from '../base/keys.ts';
import { quote } from '../base/wording.ts';
import type { CommandSource } from '../command/definition.ts';
import { isCommandName } from '../command/load.ts';
import { PLACE, resolvedAhead } from './ahead-of-time.ts';
import { commandOf, commandsOf, directMethod, groupOf, type Target } from './commands.ts';
import { openSourceFile } from './open-source-file.ts';
import { chooseSubject, splitReference } from './subjects.ts';
import { targetOf } from './target.ts';

/** How `reflect()` names and runs its commands. */
export interface ReflectOptions {
  /** The group of its commands, or `''` for none. It defaults to its own name, with hyphens. */
  name?: string;
  /** True always shows the stack of an error, and false never does. By default, `--debug` does. */
  debug?: boolean;
  /** Records its runs in the terminal too. */
  history?: boolean;
}

/** A class, an object or a function as commands: an entry for a config's `commands`, or a program of its own. */
export interface Reflection extends CommandLoader {
  /** Runs the process's command line, or the given words. Sets `process.exitCode`, and resolves to it. */
  run(argv?: readonly string[]): Promise<number>;
  /** The same for a shell. The words are the constructor's arguments and the fields' values. */
  shell(argv?: readonly string[]): Promise<number>;
}

const OPTION_KEYS: KeyKinds<ReflectOptions> = { name: ['string'], debug: ['boolean'], history: ['boolean'] };

/** `sourceFile` is the file that called `reflect()`. */
export function createReflection(
  source: string | URL,
  options: ReflectOptions,
  sourceFile: string | undefined,
  openRuntime: OpenRuntime,
): Reflection {
  assertUsable(source, options);

  const reference = splitReference(String(source));
  const extra = { history: options.history };
  const ownHome = new Home({}, sourceFile);
  const file = path.resolve(
    ownHome.root,
    reference.file.startsWith('file:') ? fileURLToPath(reference.file) : reference.file,
  );
  const place = { file, key: path.relative(ownHome.root, file) };

  async function open(home: Home): Promise<Target> {
    const sourceFile = resolvedAhead(place) ?? (await openSourceFile(file, home));

    return targetOf(sourceFile, chooseSubject(sourceFile, reference.name), options.debug);
  }

  function loaderIn(home: Home): CommandLoader {
    return loaderOf(async () => {
      const target = await open(home);
      const direct = directMethod(target.shape);

      return direct
        ? [commandOf(target, direct, { ...extra, signature: options.name || groupOf(target) })]
        : commandsOf(target, options.name ?? groupOf(target), extra);
    });
  }

  async function start(mode: 'run' | 'shell', argv: readonly string[] = process.argv.slice(2)): Promise<number> {
    const config = withSourceFile({ name: options.name }, sourceFile);

    return (await import('./standalone.ts')).runStandalone({ mode, config, open, extra, openRuntime }, argv);
  }

  const reflection: Reflection = {
    ...loaderIn(ownHome),
    run: (argv) => start('run', argv),
    shell: (argv) => start('shell', argv),
  };
  return Object.assign(reflection, {
    [FOR_HOME]: loaderIn,
    [PLACE]: place,
    [Symbol.toStringTag]: `reflect ${[place.key, reference.name].filter(Boolean).join(':')}`,
  });
}

function loaderOf(build: () => Promise<CommandSource[]>): CommandLoader {
  let commands: CommandSource[] | undefined;

  return {
    async listCommands() {
      commands ??= await build();
      return commands.map(({ definition }) => ({ ...definition, signature: definition.signature ?? '' }));
    },
    async loadCommand(name) {
      commands ??= await build();
      const command = commands.find(({ definition }) => definition.signature === name);
      if (!command) throw new CuecardError('command_not_found', `There is no command ${quote(name)}.`);

      return command;
    },
  };
}

function assertUsable(source: unknown, options: ReflectOptions): void {
  if (typeof source !== 'string' && !(source instanceof URL))
    throw new TypeError("reflect() reads types from the source, so it takes a file: reflect('./calculator.ts').");

  const problem = keyProblem(options, OPTION_KEYS);
  if (problem) throw new TypeError(`In the options of reflect(), ${problem}`);
  if (options.name && !isCommandName(options.name))
    throw new TypeError(
      `In the options of reflect(), ${quote(options.name)} cannot name a command. Use letters, digits and "-".`,
    );
}
