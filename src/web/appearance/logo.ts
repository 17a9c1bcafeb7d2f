import fs from 'node:fs';
import path from 'node:path';
import { refuseConfig } from '../../app/config/check.ts';
import { resolvePath } from '../../app/lookup/sources.ts';
import { systemCodeOf } from '../../base/errors.ts';
import { listOf } from '../../base/wording.ts';
import { formatSize } from '../../output/amounts.ts';

const MAX_SIZE = 512 * 1024;
const TYPES = new Map([
  ['.svg', 'image/svg+xml'],
  ['.png', 'image/png'],
  ['.jpg', 'image/jpeg'],
  ['.jpeg', 'image/jpeg'],
  ['.webp', 'image/webp'],
]);

/** Reads `web.logo`, which is relative to `root`. */
export function readLogo(root: string, given: string | URL): { type: string; content: Buffer } {
  if (/^(https?|data):/.test(String(given)))
    refuseConfig('web.logo must be a file, as pages load nothing from other sites. Save it in the project.');

  const file = resolvePath(root, given);
  const type = TYPES.get(path.extname(file).toLowerCase());
  if (!type) refuseConfig(`web.logo must end in ${listOf([...TYPES.keys()], 'or')}.`);

  const content = read(file);
  if (content.length > MAX_SIZE)
    refuseConfig(`web.logo is larger than ${formatSize(MAX_SIZE)}. Use a smaller picture.`);

  return { type, content };
}

function read(file: string): Buffer {
  try {
    return fs.readFileSync(file);
  } catch (error) {
    return refuseConfig(
      `web.logo cannot be read at ${file} (${systemCodeOf(error)}). Its path starts at the config file.`,
    );
  }
}
