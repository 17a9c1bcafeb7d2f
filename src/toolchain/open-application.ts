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
import { refuseInput } from '../base/errors.ts';
import { shellWord } from '../base/wording.ts';
import { openRuntime } from '../main/open.ts';

const CONFIG_FILES = CONFIG_EXTENSIONS.map((extension) => `cuecard.config.${extension}`);

/** The application that `--config` names, else the nearest, and the command line without that option. */
export async function openApplication(
  argv: readonly string[],
): Promise<{ runtime: AppRuntime; argv: readonly string[] }> {
  const end = argv.includes('--') ? argv.indexOf('--') : argv.length;
  const position = argv.slice(0, end).findIndex((word) => /^--config(=|$)/.test(word));
  if (position < 0) return { runtime: await openNearest(argv), argv };

  // After a command's name, the option may be that command's own.
  const [firstWord = argv.length] = wordPositions(argv, () => [...GLOBAL_OPTIONS, ...CONFIG_OPTION]);
  const owner = firstWord < position ? await openIfOwnsConfig(argv).catch(() => undefined) : undefined;
  if (owner) return { runtime: owner, argv };

  const isJoined = argv[position] !== '--config';
  const file = isJoined ? argv[position]?.slice('--config='.length) : argv[position + 1];
  if (!file) refuseInput('--config needs the path of a config file.');
  if (!fs.statSync(file, { throwIfNoEntry: false })?.isFile()) refuseInput(`There is no config file at ${file}.`);

  return {
    runtime: await open(path.resolve(file), `--config ${shellWord(file)}`, argv),
    argv: argv.toSpliced(position, isJoined ? 1 : 2),
  };
}

function openNearest(argv: readonly string[] = []): Promise<AppRuntime> {
  return open(findUpwards(process.cwd(), CONFIG_FILES), '', argv);
}

async function openIfOwnsConfig(argv: readonly string[]): Promise<AppRuntime | undefined> {
  const runtime = await openNearest();
  const found = await route(runtime.catalogue, argv, { abbreviations: true });
  const options = 'entry' in found ? (await runtime.catalogue.load(found.entry)).spec.options : [];

  return options.some(({ name, aliases }) => [name, ...aliases].includes('config')) ? runtime : undefined;
}

async function open(file: string | undefined, flags: string, argv: readonly string[]): Promise<AppRuntime> {
  const program = process.env.npm_command ? 'npx cuecard' : 'cuecard';
  const commands = async (runtime: AppRuntime) => (await import('./make/commands.ts')).makeCommands(runtime);
  const options = { executable: { program, flags, commands }, hasConfigFile: file !== undefined, hasDotenv: true };

  try {
    if (file) await exportDotenvFiles(path.dirname(file));
    const config = file ? withSourceFile((await readConfigFile(file)) as Config, file) : {};

    return await openRuntime(config, options);
  } catch (error) {
    const isWatcher = argv.includes('web:serve') && argv.includes('--watch') && !process.env.CUECARD_PARENT;
    if (!isWatcher) throw error;

    // A watcher needs only the config's path. The server that it starts meets the error again, and it waits for the fix.
    return openRuntime(withSourceFile({}, file), { ...options, hasConfigFile: false });
  }
}
