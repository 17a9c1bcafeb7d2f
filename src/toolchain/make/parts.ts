// The work of `make:command`, `make:flow` and `make:module`.

import path from 'node:path';
import { EXTENSIONS, isIgnored, shownPath } from '../../app/lookup/command-file.ts';
import { resolvePath } from '../../app/lookup/sources.ts';
import type { AppRuntime } from '../../app/runtime.ts';
import { CuecardError, refuseInput } from '../../base/errors.ts';
import { quote } from '../../base/wording.ts';
import type { CommandIO } from '../../command/io.ts';
import { isTaken, writeNewFiles } from './new-files.ts';
import { commandSource, flowSource, moduleFiles, pascalCase } from './part-templates.ts';

type IO = Pick<CommandIO, 'success' | 'line' | 'warn'>;

const LONGEST_NAME = 100;

/** Writes a command into the application's first commands folder, at the path that its name leads to. */
export async function makeCommand(
  runtime: AppRuntime,
  io: IO,
  name: string,
  kind: 'command' | 'flow',
): Promise<{ files: string[] }> {
  const parts = name.split(':');
  if (name.length > LONGEST_NAME || !parts.every(isWord))
    refuseInput(
      `${quote(name)} cannot name a ${kind}. Use words of letters, digits and "-", with ":" between them, as in db:seed.`,
    );

  const folder = commandsFolder(runtime);
  const owner = (await runtime.catalogue.directory()).get(name);
  // A file called index stands for its folder.
  const stem = path.join(...parts, parts.length > 1 && parts.at(-1) === 'index' ? 'index' : '');
  const sibling = EXTENSIONS.map((extension) => path.join(folder, stem + extension)).find(isTaken);
  const place = sibling ? shownPath(sibling) : owner?.kind === 'built-in' ? undefined : owner?.origin;
  if (place) throw new CuecardError('command_failed', `The name ${quote(name)} is taken by ${place}. Choose another.`);

  const files = writeNewFiles(io, folder, { [`${stem}.ts`]: kind === 'flow' ? flowSource(name) : commandSource(name) });
  if (owner?.kind === 'built-in')
    io.warn(`This hides the built-in command ${quote(name)}. Rename the file to keep both.`);
  io.line(`Run it with: ${runtime.commandLine(name)}`);

  return { files };
}

/** Writes a module into modules/. The config is the author's to edit, so the lines for it are only shown. */
export function makeModule({ home, modules }: AppRuntime, io: IO, name: string): { files: string[] } {
  if (name.length > LONGEST_NAME || !isWord(name))
    refuseInput(
      `${quote(name)} cannot name a module. Start with a letter, and use letters, digits and "-", as in billing.`,
    );
  if (modules.some((module) => module.name === name))
    throw new CuecardError(
      'command_failed',
      `The application has a module ${quote(name)} already. Choose another name.`,
    );

  const files = writeNewFiles(io, path.join(home.root, 'modules', name), moduleFiles(name));
  const variable = `${pascalCase(name).replace(/^./, (letter) => letter.toLowerCase())}Module`;
  const config = home.configFile ? shownPath(home.configFile) : 'a cuecard.config.ts';
  if (config.endsWith('js')) io.line(`Rename ${config} to end in .ts, so that it can import TypeScript.`);
  io.line(`Add the module to ${config.replace(/\.m?js$/, '.ts')}:`);
  io.line(`  import ${variable} from './modules/${name}/module.js';`);
  io.line(`  modules: [${variable}],`);

  return { files };
}

function isWord(word: string): boolean {
  return /^[a-z][\w-]*$/i.test(word) && !isIgnored(word);
}

function commandsFolder({ config, home }: AppRuntime): string {
  const entries = config.commands ?? (config.command ? [] : ['commands']);
  const folder = entries.find((entry) => typeof entry === 'string' || entry instanceof URL);
  if (folder) return resolvePath(home.root, folder);

  const fix = config.command ? 'It is a program with one "command".' : `Add './commands' to the config's "commands".`;
  throw new CuecardError('config_invalid', `This application has no commands folder. ${fix}`);
}
