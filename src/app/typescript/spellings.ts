// The files that an import may mean: `./a` and `./a.js` can both be `a.ts`.
import fs from 'node:fs';
import path from 'node:path';

/** What Node cannot run as it is. */
export const COMPILED = /\.(?:[cm]?ts|[jt]sx)$/;

const REPLACEMENTS: Record<string, string[]> = {
  '.js': ['.ts', '.tsx', '.js', '.jsx'],
  '.jsx': ['.tsx', '.ts', '.jsx', '.js'],
  '.mjs': ['.mts'],
  '.cjs': ['.cts'],
};
const SOURCE_FIRST = ['.ts', '.tsx', '.jsx', '.js', '.json'];
/** A package may ship its sources beside what it has built from them. */
const BUILT_FIRST = ['.js', '.json', '.ts', '.tsx', '.jsx'];

/** In the order in which they are tried. Empty for a name that can only mean itself. */
export function spellingsOf(target: string, isInPackage = isDependency(target)): string[] {
  if (/\.(?:[cm]?ts|tsx|json|node)$/.test(target)) return [];

  const extension = path.extname(target);
  const replacements = REPLACEMENTS[extension];
  if (replacements) return replacements.map((each) => target.slice(0, -extension.length) + each);

  return (isInPackage ? BUILT_FIRST : SOURCE_FIRST).map((each) => target + each);
}

export function isDependency(file: string): boolean {
  return file.includes(`${path.sep}node_modules${path.sep}`);
}

export function isFile(file: string): boolean {
  try {
    return fs.statSync(file, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    // A part of the path is a file, or may not be entered.
    return false;
  }
}
