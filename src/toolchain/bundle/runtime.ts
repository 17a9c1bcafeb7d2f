// A bundle's runtime is one script, with the loader and those of Cuecard's files that every start evaluates.
import fs from 'node:fs';
import path from 'node:path';
import type { Unit } from '../bundled/format.ts';
import { asFunction } from '../bundled/modules.ts';
import { OWN_DIST } from '../own-package.ts';

/** The first runs the command line. */
export const RUNTIME_FILES = ['start.cjs', 'index.cjs', 'core.cjs'].map((name) => path.join(OWN_DIST, name));

/** The script evaluates to the loader's `load`. `units` are by key. */
export function runtimeOf(units: ReadonlyMap<string, Unit>): string {
  const members = [...units].map(([key, unit]) => `${JSON.stringify(key)}:${asFunction(unit)}`);
  const loader = fs.readFileSync(path.join(OWN_DIST, 'loader.js'), 'utf8');

  return `(function(){const merged={__proto__:null,${members.join(',')}};\n${loader}return cuecard.load})()`;
}
