// Copies into dist/vendor/ the packages that have an install script. pnpm fails an install over any such dependency,
// although these work without their scripts.
import fs from 'node:fs';
import path from 'node:path';
import { root } from '../project.js';

const installed = (name) => path.join(root, 'node_modules', name);

/** Returns a file of each package, for the list of licences. */
export function copyVendored(dist) {
  const vendor = path.join(dist, 'vendor');
  copySqlite(path.join(vendor, 'sqlite'));

  return ['node_modules/@photostructure/sqlite/package.json'];
}

function copySqlite(folder) {
  const prebuilds = installed('@photostructure/sqlite/prebuilds');

  for (const platform of fs.readdirSync(prebuilds)) {
    for (const name of fs.readdirSync(path.join(prebuilds, platform)))
      fs.cpSync(path.join(prebuilds, platform, name), path.join(folder, platform, name.replace(/^.*\+/, '')));
  }
}
