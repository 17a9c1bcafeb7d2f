// The imports that esbuild does not follow. The patterns may match too much, which costs a needless file.

import fs from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import path from 'node:path';
import type { Metafile } from 'esbuild';
import { attempt } from '../../base/errors.ts';
import { isOwnFile } from '../own-package.ts';
import type { Import } from './graph.ts';

const REQUIRE_CALL = /(?:\brequire[\w$]*|\bcreateRequire\w*\(import\.meta\.url\))\(\s*(['"])([^'"\n]+)\1\s*\)/g;

export function hiddenImports(file: string, { format, imports }: Metafile['inputs'][string]): Import[] {
  const patterns = imports.filter(({ external, path: pattern }) => external && /^\..*\*/.test(pattern));
  const matches = patterns.flatMap(({ path: pattern }) => typeScriptMatches(file, pattern));

  return [...(format === 'esm' || isOwnFile(file) ? madeRequires(file) : []), ...matches];
}

/** One of Cuecard's own files, without the line breaks that its build puts in, even inside strings. */
export function unwrapped(file: string): string {
  return fs.readFileSync(file, 'utf8').replace(/\\?\n/g, '');
}

/** What a file loads with the function that `createRequire` gives it. */
function madeRequires(file: string): Import[] {
  const source = isOwnFile(file) ? unwrapped(file) : fs.readFileSync(file, 'utf8');
  if (!source.includes('createRequire')) return [];

  return [...source.matchAll(REQUIRE_CALL)].flatMap(([, , specifier = '']) => {
    // An import that does not resolve is optional, or fails without a bundle too.
    const target = isBuiltin(specifier) ? undefined : attempt(() => createRequire(file).resolve(specifier));

    return target ? { specifier, file: target, isStatic: false } : [];
  });
}

/** A computed `import('./plugins/' + name + '.js')` also means the TypeScript files that would compile to those. */
function typeScriptMatches(importer: string, pattern: string): Import[] {
  const base = pattern.slice(0, pattern.lastIndexOf('/', pattern.indexOf('*')));
  const folder = path.resolve(importer, '..', base);
  const ending = pattern.slice(pattern.lastIndexOf('*') + 1).replace(/js$/, 'ts');
  if (!pattern.endsWith('js') || !fs.existsSync(folder)) return [];

  return fs
    .readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith(ending) && !/node_modules|\.(d|test|spec)\.[cm]?ts$/.test(name))
    .sort()
    .map((name) => ({
      specifier: `${base}/${name.replaceAll(path.sep, '/').replace(/ts$/, 'js')}`,
      file: fs.realpathSync(path.join(folder, name)),
      isStatic: false,
    }));
}
