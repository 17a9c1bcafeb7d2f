import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

const readManifest = (folder) => JSON.parse(fs.readFileSync(path.join(folder, 'package.json'), 'utf8'));

export const manifest = readManifest(root);

/** The script behind an installed package's executable. Running it with Node needs no shell on any system. */
export function binOf(packageName, executable = packageName) {
  const folder = path.join(root, 'node_modules', packageName);

  return path.join(folder, readManifest(folder).bin[executable]);
}
