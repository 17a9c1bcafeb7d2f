import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { shownPath } from '../app/lookup/command-file.ts';

const FRAME = /^ +at (?:async )?(?:[^(]*\()?(.+?):(\d+):\d+\)?$/gm;
const NOT_THE_AUTHORS = /^(node:|cuecard$|_packages\/)|[\\/]node_modules[\\/]/;

/** The user's file and line that threw a `TypeError` or `ReferenceError`, whose message alone says little. */
export function locateProgrammingError(error: unknown): string | undefined {
  if (!(error instanceof TypeError || error instanceof ReferenceError)) return undefined;

  const own = path.dirname(fileURLToPath(import.meta.url));
  for (const [, location = '', line] of (error.stack ?? '').matchAll(FRAME)) {
    const file = location.startsWith('file:///') ? fileURLToPath(location) : location;
    if (!NOT_THE_AUTHORS.test(file) && path.dirname(file) !== own)
      return `${path.isAbsolute(file) ? shownPath(file) : file}:${line}`;
  }

  return undefined;
}
