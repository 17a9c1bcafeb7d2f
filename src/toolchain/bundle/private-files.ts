import fs from 'node:fs';
import path from 'node:path';

const PRIVATE = /^\.env(\..*)?$|\.config\.local\.m?[jt]s$|^(\.cuecard|\.git|node_modules)$/;

/** Whether a file belongs to this machine, and so must stay out of a bundle. `.env.example` is there to be shared. */
export function isPrivate(file: string): boolean {
  return PRIVATE.test(path.basename(file)) && !/^\.env\.(example|sample|template)$/.test(path.basename(file));
}

/** A file itself, or all in a folder, without the private ones. Nothing if it is not there. */
export function shareableFiles(target: string, depth = 0): string[] {
  const stats = isPrivate(target) || depth > 16 ? undefined : fs.statSync(target, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats?.isFile() ? [target] : [];

  return fs
    .readdirSync(target)
    .sort()
    .flatMap((name) => shareableFiles(path.join(target, name), depth + 1));
}
