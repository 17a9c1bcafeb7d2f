// How the `cuecard` executable finds the application that it is to run.

import fs from 'node:fs';
import path from 'node:path';
import type { Config } from '../app/config/config.ts';
import { exportDotenvFiles } from '../app/config/environment.ts';
import { findUpwards } from '../app/config/home.ts';
import { CONFIG_EXTENSIONS } from '../app/config/layers.ts';
import { readConfigFile } from '../app/config/read-file.ts';
import { withSourceFile } from '../app/config/source-file.ts';
import { CONFIG_OPTION, GLOBAL_OPTIONS } from '../app/global-options.ts';
import { route } from '../app/lookup/route.ts';
import { wordPositions } from '../app/lookup/walk.ts';
import type { AppRuntime } from '../app/runtime.ts';
import { attempt, refuseInput } from '../base/errors.ts';
import { shellWord } from '../base/wording.ts';
import { openRuntime } from '../main/open.ts';

const CONFIG_FILES = CONFIG_EXTENSIONS.map((extension) => `cuecard.config.${extension}`);

/** The variables that dotenv files have added to this process. */
let dotenvNames: string[] = [];

/** The application that `--config` names, else the nearest, and the command line without that option. */
export async function openApplication(
  argv: readonly string[],
): Promise<{ runtime: AppRuntime; argv: readonly string[] }> {
  const end = argv.includes('--') ? argv.indexOf('--') : argv.length;
  const position = argv.slice(0, end).findIndex((word) => /^--config(=|$)/.test(word));
  if (position < 0) return { runtime: await openNearest(argv), argv };

  // After a command's name, the option may be that command's own.
  const [firstWord = argv.length] = wordPositions(argv, () => [...GLOBAL_OPTIONS, ...CONFIG_OPTION]);
  const mayBeOwn = firstWord < position || mayLeaveOut(findUpwards(process.cwd(), CONFIG_FILES));
  const owner = mayBeOwn ? await openIfOwnsConfig(argv, firstWord < position) : undefined;
  if (owner) return { runtime: owner, argv };

  const isJoined = argv[position] !== '--config';
  const file = isJoined ? argv[position]?.slice('--config='.length) : argv[position + 1];
  if (!file) refuseInput('--config needs the path of a config file.');
  if (!fs.statSync(file, { throwIfNoEntry: false })?.isFile()) refuseInput(`There is no config file at ${file}.`);

  const runtime = await open(path.resolve(file), `--config ${shellWord(file)}`, argv);
  if (!runtime.hasOption('config'))
    refuseInput(
      `There is no option "--config": ${file} leaves it out of builtInOptions. Run the command in its folder.`,
    );

  return { runtime, argv: argv.toSpliced(position, isJoined ? 1 : 2) };
}

/** Goes by the text, because to load a config that `--config` replaces would run another application's code. */
function mayLeaveOut(file: string | undefined): boolean {
  return Boolean(file && attempt(() => fs.readFileSync(file, 'utf8'))?.includes('builtInOptions'));
}

function openNearest(argv: readonly string[] = []): Promise<AppRuntime> {
  return open(findUpwards(process.cwd(), CONFIG_FILES), '', argv);
}

/** The nearest application, if `--config` is not the built-in option there. */
async function openIfOwnsConfig(argv: readonly string[], followsName: boolean): Promise<AppRuntime | undefined> {
  const runtime = await openNearest().catch(() => undefined);
  if (!runtime?.hasOption('config')) return runtime;

  return followsName && (await commandOwnsConfig(runtime, argv).catch(() => false)) ? runtime : undefined;
}

async function commandOwnsConfig({ catalogue, config }: AppRuntime, argv: readonly string[]): Promise<boolean> {
  const found = await route(catalogue, argv, { builtInOptions: config.builtInOptions, abbreviations: true });
  const options = 'entry' in found ? (await catalogue.load(found.entry)).spec.options : [];

  return options.some(({ name, aliases }) => [name, ...aliases].includes('config'));
}

async function open(file: string | undefined, flags: string, argv: readonly string[]): Promise<AppRuntime> {
  const program = process.env.npm_command ? 'npx cuecard' : 'cuecard';
  const commands = async (runtime: AppRuntime) => (await import('./make/commands.ts')).makeCommands(runtime);
  const options = { executable: { program, flags, commands }, hasConfigFile: file !== undefined, hasDotenv: true };

  try {
    // Those of an application that was only looked at would win over this one's own.
    for (const name of dotenvNames) delete process.env[name];
    dotenvNames = file ? await exportDotenvFiles(path.dirname(file)) : [];
    const config = file ? withSourceFile((await readConfigFile(file)) as Config, file) : {};

    return await openRuntime(config, options);
  } catch (error) {
    const isWatcher = argv.includes('web:serve') && argv.includes('--watch') && !process.env.CUECARD_PARENT;
    if (!isWatcher) throw error;

    // A watcher needs only the config's path. The server that it starts meets the error again, and it waits for the fix.
    return openRuntime(withSourceFile({}, file), { ...options, hasConfigFile: false });
  }
}
