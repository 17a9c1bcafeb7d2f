// Copies into dist/vendor/ the packages that have an install script. pnpm fails an install
// over any such dependency, although these work without their scripts. The chunks reach the copies through `imports`
// in package.json, which every package manager's layout follows.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { manifest, root } from '../project.js';

/** The source imports these by name, and the build as `#name`. */
export const VENDORED = ['esbuild'];

const installed = (name) => path.join(root, 'node_modules', name);
const read = (file) => fs.readFileSync(file, 'utf8');

/** Returns a file of each package, for the list of licences. */
export function copyVendored(dist) {
  const vendor = path.join(dist, 'vendor');
  copyEsbuild(path.join(vendor, 'esbuild'));
  copySqlite(path.join(vendor, 'sqlite'));

  return [...VENDORED, '@photostructure/sqlite'].map((name) => `node_modules/${name}/package.json`);
}

/** Its binaries have no script, and are Cuecard's own optional dependencies. */
function copyEsbuild(folder) {
  const { version, optionalDependencies } = JSON.parse(read(installed('esbuild/package.json')));
  assert.deepEqual(
    manifest.optionalDependencies,
    optionalDependencies,
    "Give package.json esbuild's optionalDependencies.",
  );

  const main = path.join(folder, 'lib/main.js');
  // It looks for itself by name before it explains that its binary is missing.
  write(main, read(installed('esbuild/lib/main.js')).replaceAll('require.resolve("esbuild")', '__filename'));
  write(path.join(folder, 'package.json'), JSON.stringify({ version, type: 'commonjs' }));
}

function copySqlite(folder) {
  const prebuilds = installed('@photostructure/sqlite/prebuilds');

  for (const platform of fs.readdirSync(prebuilds)) {
    for (const name of fs.readdirSync(path.join(prebuilds, platform)))
      fs.cpSync(path.join(prebuilds, platform, name), path.join(folder, platform, name.replace(/^.*\+/, '')));
  }
}

function write(file, content) {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, content);
}
