// The work of `make:app`, step by step.

import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { findUpwards } from '../../app/config/home.ts';
import { CONFIG_EXTENSIONS } from '../../app/config/layers.ts';
import { shownPath } from '../../app/lookup/command-file.ts';
import { statOf } from '../../app/lookup/stamps.ts';
import { refuseInput } from '../../base/errors.ts';
import { shellWord } from '../../base/wording.ts';
import type { CommandIO } from '../../command/io.ts';
import { confirm } from '../../prompt/kinds/confirm.ts';
import { text } from '../../prompt/kinds/text.ts';
import { APPLICATION_FILES, optionalFiles, projectFiles } from './app-templates.ts';
import { isTaken, writeNewFiles } from './new-files.ts';
import { OWN_ROOT, packOwnCopy } from './own-copy.ts';

type IO = Pick<CommandIO, 'success' | 'line' | 'comment' | 'newLine' | 'exec'>;

const PACKAGE_NAME = /^(@[a-z0-9][a-z0-9._-]*\/)?[a-z0-9][a-z0-9._-]{0,99}$/;

/** The absolute path of the project, and whether there is none yet. */
export async function chooseFolder(given: string | undefined): Promise<{ folder: string; isNew: boolean }> {
  const problem = given ? folderProblem(given) : undefined;
  if (problem) refuseInput(problem);

  const isReady = isTaken('package.json') || fs.readdirSync('.').every((name) => name.startsWith('.'));
  const isInClone = process.cwd() === OWN_ROOT;
  const fallback = isInClone ? '../my-app' : isReady && !folderProblem('.') ? '.' : 'my-app';
  const folder = resolve(
    given || (await text({ label: 'Folder', default: fallback, required: true, validate: folderProblem })),
  );

  return { folder, isNew: !isTaken(path.join(folder, 'package.json')) };
}

export function askName(folder: string): Promise<string> {
  const fallback = path
    .basename(folder)
    .toLowerCase()
    .replace(/[^a-z0-9._-]+/g, '-')
    .replace(/^[._-]+|-$/g, '');
  const problemOf = (name: string): string | undefined => {
    if (name === 'cuecard') return 'A package cannot have the name of one that it depends on.';

    return PACKAGE_NAME.test(name) ? undefined : 'Use small letters, digits and "-", as npm requires.';
  };

  return text({
    label: 'Name',
    default: problemOf(fallback) ? 'my-app' : fallback,
    required: true,
    validate: problemOf,
  });
}

export async function writeProject(io: IO, folder: string, name: string): Promise<void> {
  const { name: tarball, content } = await packOwnCopy();
  const optional = Object.entries(optionalFiles(name)).filter(([file]) => !isTaken(path.join(folder, file)));

  writeNewFiles(io, folder, {
    ...projectFiles(name, `vendor/${tarball}`),
    ...Object.fromEntries(optional),
    [`vendor/${tarball}`]: content,
  });
}

/** Its package.json is left alone, so if it lacks Cuecard, the command that installs it is only shown. */
export async function addToProject(io: IO, folder: string): Promise<void> {
  const steps = findUpwards(folder, ['node_modules/cuecard/package.json']) ? [] : [await installCommand()];

  writeNewFiles(io, folder, APPLICATION_FILES);
  showSteps(io, folder, [...steps, 'npx cuecard hello']);
}

export async function offerInstall(io: IO, folder: string): Promise<void> {
  const isWanted = await confirm({ name: 'install', label: 'Install the dependencies now?', default: true });
  if (isWanted) {
    io.comment('Running npm install.');
    await io.exec('npm', ['install', '--no-audit', '--no-fund'], { cwd: folder });
  }

  showSteps(io, folder, [...(isWanted ? [] : ['npm install']), 'npm start -- hello', 'npm run dev', 'npm test']);
}

async function installCommand(): Promise<string> {
  const { name, content } = await packOwnCopy();
  const file = path.join(fs.mkdtempSync(path.join(os.tmpdir(), 'cuecard-')), name);
  fs.writeFileSync(file, content);

  // This form suits both cmd.exe and PowerShell 7. A Windows path cannot hold a double quote.
  const move = process.platform === 'win32' ? `move "${file}"` : `mv ${shellWord(file)}`;

  return `${move} . && npm install ./${name}`;
}

function showSteps(io: IO, folder: string, steps: string[]): void {
  const entering = folder === process.cwd() ? [] : [`cd ${shellWord(shownPath(folder))}`];

  io.newLine();
  io.line('Next:');
  for (const step of [...entering, ...steps]) io.line(`  ${step}`);
}

/** Expands `~`, since a path typed at a prompt has not been through a shell. */
function resolve(typed: string): string {
  return path.resolve(typed.replace(/^~(?=$|\/)/, os.homedir()));
}

function folderProblem(typed: string): string | undefined {
  const folder = resolve(typed);
  if (folder === OWN_ROOT) return 'That is the folder of Cuecard itself. Choose one outside it, such as ../my-app.';
  if (statOf(folder)?.isDirectory() === false) return `${typed} is a file. Choose a folder.`;

  const config = CONFIG_EXTENSIONS.map((extension) => path.join(folder, `cuecard.config.${extension}`)).find(isTaken);
  return config && `There is an application already: ${shownPath(config)}. Add to it with make:command or make:flow.`;
}
