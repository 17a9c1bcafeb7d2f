// The files that go beside a bundle, because something other than an import reads them.
import fs from 'node:fs';
import path from 'node:path';
import { isOwnFile, OWN_DIST } from '../own-package.ts';
import type { Analysis, PathReference } from './analysis.ts';
import { CODE, type Graph } from './graph.ts';
import type { Keys } from './keys.ts';
import { NamedFiles } from './named-files.ts';
import { shareableFiles } from './private-files.ts';

const OWN_URL = /(\bbrowser:\s*)?new URL\(\s*(['"`])([^'"`$\n]+)\2,\s*import\.meta\.url\s*,?\s*\)/g;
const OWN_PATH = /\(\s*(?:__dirname|import\.meta\.dirname)((?:,\s*(?:'[^'\n]*'|"[^"\n]*"))+)\s*,?\s*\)/g;

export interface SideFiles {
  /** The source of each file, by its key. Null stands for an empty file, which makes its folder exist. */
  files: Map<string, string | null>;
  /** The files and folders among them that code names. */
  named: string[];
  /** What the user's own code names, and will not find. */
  warnings: string[];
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
    ...(analysis.usesWeb ? [path.join(OWN_DIST, 'ui')] : []),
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
  // An addon's own code names the folders of all platforms.
  const referrers = code.filter((file) => !native.includes(keys.packageOf(file)));
  const isInstalled = (file: string): boolean => file.split(path.sep).includes('node_modules');
  const own = new NamedFiles({ isInside, isData, isCode: (file) => graph.has(file), usesWeb: analysis.usesWeb });
  for (const file of code.filter((each) => !isInstalled(each))) own.read(file);

  const ofPackages = referrers
    .filter(isInstalled)
    .flatMap((file) => referencesIn(file, analysis.usesWeb))
    .filter((reference) => !isInside(reference.target) && isData(reference))
    .map((reference) => ({ ...reference, files: shareableFiles(reference.target) }));
  for (const { referrer, target, files: found } of [...own.copies, ...ofPackages]) {
    for (const file of found) {
      files.set(keys.from(referrer, file), file);
      named.add(keys.from(referrer, target));
    }
  }

  // The system resolves a path such as `commands/../data` only if the folder that it leaves is there.
  for (const { referrer, target } of own.copies) {
    const folder = path.dirname(referrer);
    if (!target.startsWith(folder + path.sep)) files.set(keys.from(referrer, path.join(folder, '.keep')), null);
  }

  return { files, named: [...named].sort(), warnings: [...own.warnings] };
}

/** The paths that a package's file builds from its own location. A prompt's browser part counts only with the web. */
function referencesIn(referrer: string, usesWeb: boolean): PathReference[] {
  const source = referrer.endsWith('.json') ? '' : fs.readFileSync(referrer, 'utf8');
  const urls = [...source.matchAll(OWN_URL)].flatMap(([, isBrowserPart, , relative = '']) =>
    isBrowserPart && !usesWeb ? [] : relative,
  );
  const paths = [...source.matchAll(OWN_PATH)].map(([, list = '']) =>
    path.join(...Array.from(list.matchAll(/(['"])(.*?)\1/g), ([, , part = '']) => part)),
  );

  return [...urls, ...paths].map((relative) => ({
    referrer,
    target: path.join(referrer, '..', relative).replace(/(?<=.)[\\/]$/, ''),
  }));
}

/** A package's native addons for this platform: those that were compiled here, else those that came with it. */
export function addonsOf(folder: string): string[] {
  const namesIn = (inner: string): string[] =>
    fs.existsSync(path.join(folder, inner))
      ? fs.readdirSync(path.join(folder, inner)).map((name) => path.join(folder, inner, name))
      : [];
  const compiled = namesIn('build/Release').filter((file) => /^(?!test).*\.node$/.test(path.basename(file)));
  const platform = new RegExp(`^${process.platform}(musl)?-.*${process.arch}`);

  return compiled.length > 0 ? compiled : namesIn('prebuilds').filter((file) => platform.test(path.basename(file)));
}
