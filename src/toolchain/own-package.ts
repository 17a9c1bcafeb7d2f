import path from 'node:path';
import { fileURLToPath } from 'node:url';

/** The built files of the copy of Cuecard that is running. */
export const OWN_DIST = path.dirname(fileURLToPath(import.meta.url));

export function isOwnFile(file: string): boolean {
  return path.dirname(file) === OWN_DIST;
}
