// The files that go beside a bundle, because something other than an import reads them.
import fs from 'node:fs';
import path from 'node:path';
import { nodesDriver, packagedBinaries } from '../../store/sqlite/driver.ts';
import { isOwnFile } from '../own-package.ts';
import type { Analysis, PathReference } from './analysis.ts';
import { CODE, type Graph } from './graph.ts';
import type { Keys } from './keys.ts';
import { NamedFiles } from './named-files.ts';
import { shareableFiles } from './private-files.ts';

export interface SideFiles {
  /** The source of each file, by its key. Null stands for an empty file, which makes its folder exist. */
  files: Map<string, string | null>;
  /** The files and folders among them that the project's code names, and the packages that name some. */
  named: string[];
  /** What code names, and will not find. */
  warnings: string[];
}

/** A bundle that is made on a Node with SQLite counts on Node's wherever it runs, and so fits any platform. */
export function needsSqliteBinary({ usesDatabase }: Analysis): boolean {
  return usesDatabase && !nodesDriver();
}

/** `output` is the folder that the bundle goes to. */
export function sideFilesOf(graph: Graph, analysis: Analysis, keys: Keys, output: string): SideFiles {
  const code = [...graph.keys()].filter((file) => CODE.test(file) && !isOwnFile(file));
  const packages = [...new Set(code.map((file) => keys.packageOf(file)))];
  const native = packages.filter((folder) => addonsOf(folder).length > 0);
  const whole = [
    ...[...graph.keys()].filter((file) => !CODE.test(file)),
    // The package `bindings` finds an addon by the package.json above it.
    ...native.flatMap((folder) => [...addonsOf(folder), path.join(folder, 'package.json')]),
    ...(needsSqliteBinary(analysis) ? packagedBinaries() : []),
  ];
  const files: SideFiles['files'] = new Map(
    whole.flatMap((each) => shareableFiles(each)).map((file) => [keys.of(file), file]),
  );

  const inside = [...analysis.folders, ...analysis.published].map(({ target }) => target);
  const reflected = Object.values(analysis.reflected).flatMap((each) => Object.values(each.files));
  const isInside = (target: string): boolean =>
    [...inside, ...reflected, ...Object.keys(analysis.codeFolders)].includes(target);
  const isData = ({ referrer, target }: PathReference): boolean =>
    ![referrer, output].some((file) => `${file}${path.sep}`.startsWith(path.join(target, path.sep))) &&
    !target.startsWith(output + path.sep) &&
    !keys.from(referrer, target).startsWith('..');

  const named = new Set<string>();
  const isInstalled = (file: string): boolean => file.split(path.sep).includes('node_modules');
  const installedAs = (file: string): string | undefined => (isInstalled(file) ? keys.packageNameOf(file) : undefined);
  const isCode = (file: string): boolean => graph.has(file);
  const found = new NamedFiles({ isInside, isData, isCode, installedAs, usesWeb: analysis.usesWeb });
  // An addon's own code names the folders of all platforms.
  for (const file of code.filter((each) => !isInstalled(each) || !native.includes(keys.packageOf(each))))
    found.read(file);

  for (const { referrer, target, files: copied } of found.copies) {
    for (const file of copied) {
      files.set(keys.from(referrer, file), file);
      named.add(isInstalled(referrer) ? `files of ${installedAs(referrer)}` : keys.from(referrer, target));
    }
  }

  // The system resolves a path such as `commands/../data` only if the folder that it leaves is there.
  for (const { referrer, target } of found.copies) {
    const folder = path.dirname(referrer);
    if (!target.startsWith(folder + path.sep)) files.set(keys.from(referrer, path.join(folder, '.keep')), null);
  }

  return { files, named: [...named].sort(), warnings: [...found.warnings] };
}

/** A package's native addons for this platform: those that were compiled here, else those that came with it. */
function addonsOf(folder: string): string[] {
  const namesIn = (inner: string): string[] =>
    fs.existsSync(path.join(folder, inner))
      ? fs.readdirSync(path.join(folder, inner)).map((name) => path.join(folder, inner, name))
      : [];
  const compiled = namesIn('build/Release').filter((file) => /^(?!test).*\.node$/.test(path.basename(file)));
  const platform = new RegExp(`^${process.platform}(musl)?-.*${process.arch}`);

  return compiled.length > 0 ? compiled : namesIn('prebuilds').filter((file) => platform.test(path.basename(file)));
}
