// Which files an application's code is in.

import fs from 'node:fs';
import path from 'node:path';
import { attempt } from '../../base/errors.ts';
import type { CommandEntry } from '../config/config.ts';
import { environmentName } from '../config/environment.ts';
import { findUpwards } from '../config/home.ts';
import { CONFIG_EXTENSIONS, stemsOf } from '../config/layers.ts';
import { sourceFileOf } from '../config/source-file.ts';
import { resolvePath, rootOf } from '../lookup/sources.ts';
import { readStamp, Stamper, type Stamps } from '../lookup/stamps.ts';
import { settingsFiles } from '../modules/settings-layers.ts';
import type { AppRuntime } from '../runtime.ts';
import { reflectedFiles } from './reflected-files.ts';

/** Where the code begins. The rest is what these import. None of them need exist. */
export interface Sources {
  files: string[];
  /** Folders of commands. */
  folders: string[];
}

/** All that a process reads at its start or for a command, so that it takes a new one to see a change. */
export function sourcesOf(runtime: AppRuntime): Sources {
  const { config, home, modules, env } = runtime;
  const dotenvFiles = ['.env', '.env.local', `.env.${environmentName(env) ?? 'local'}`];
  const manifests = ['package.json', 'tsconfig.json'].flatMap((name) => findUpwards(home.root, [name]) ?? []);
  const foldersIn = (entries: readonly CommandEntry[], root: string): string[] =>
    entries.flatMap((entry) => (typeof entry === 'string' || entry instanceof URL ? resolvePath(root, entry) : []));

  return {
    files: [
      ...configFilesOf(runtime),
      ...dotenvFiles.map((name) => path.join(home.root, name)),
      ...manifests,
      ...reflectedFiles,
    ],
    folders: [
      ...foldersIn(config.commands ?? (config.command ? [] : ['commands']), home.root),
      ...modules.flatMap((module) => foldersIn(module.commands ?? [], rootOf(module, home))),
    ],
  };
}

/** The code that runs at every start: the program, the config, what overrides it, and the modules. */
export function configFilesOf({ config, home, modules, env, executable }: AppRuntime): string[] {
  const written = sourceFileOf(config);
  const spellings = (stem: string): string[] => CONFIG_EXTENSIONS.map((extension) => `${stem}.${extension}`);
  const layers = (written ? stemsOf(written) : []).flatMap((stem) =>
    ['local', environmentName(env) ?? 'local'].flatMap((name) => spellings(`${stem}.${name}`)),
  );
  const program = executable ? undefined : attempt(() => fs.realpathSync(process.argv[1] ?? ''));

  return [
    ...(written ? [written] : spellings(path.join(home.root, 'cuecard.config'))),
    ...layers,
    ...(program ? [program] : []),
    ...modules.flatMap((module) => [sourceFileOf(module) ?? [], settingsFiles(module, home.root)].flat()),
  ];
}

/** The stamps of some files and of all that they import, installed packages aside. A missing file has an empty one. */
export function stampsOf(files: readonly string[], { withDynamicImports = true } = {}): Stamps {
  const stamper = new Stamper({ withDynamicImports });
  const stamps: Stamps = {};

  for (const root of files) {
    if (Object.hasOwn(stamps, root) || isInstalled(root)) continue;

    // An editor that saves by renaming leaves a moment in which the file cannot be read.
    const reached = attempt(() => ({ ...stamper.absencesOf(root), ...stamper.stampsOf(root) })) ?? {
      [root]: readStamp(root),
    };
    for (const [file, stamp] of Object.entries(reached)) if (!isInstalled(file)) stamps[file] ??= stamp;
  }

  return stamps;
}

/** The files whose stamps are no longer these. */
export function changedAmong(stamps: Stamps): string[] {
  return Object.keys(stamps).filter((file) => readStamp(file) !== stamps[file]);
}

/** When a file last changed, in milliseconds since 1970. Zero for one that is missing. */
export function timeOfStamp(stamp: string): number {
  return Number.parseFloat(stamp) || 0;
}

export function isInstalled(file: string): boolean {
  return file.includes(`${path.sep}node_modules${path.sep}`);
}
