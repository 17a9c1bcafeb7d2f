import fs from 'node:fs';
import path from 'node:path';
import { attempt } from './errors.ts';

/**
 * Makes a file's new name durable: flushing the file itself does not. If folders above it may be new too, `depth` says
 * how many to flush. Windows cannot flush a folder.
 */
export function flushFolderOf(file: string, depth = 1): void {
  const folder = path.dirname(file);
  if (depth === 0 || folder === file) return;

  const descriptor = attempt(() => fs.openSync(folder, 'r'));
  if (descriptor !== undefined) {
    attempt(() => fs.fsyncSync(descriptor));
    fs.closeSync(descriptor);
  }
  flushFolderOf(folder, depth - 1);
}
