import type { Dirent } from 'node:fs';
import fs from 'node:fs/promises';
import { homedir } from 'node:os';
import path from 'node:path';
import type { Choice } from '../../prompt/description.ts';

const IS_WINDOWS = process.platform === 'win32';
const LAST_NAME = IS_WINDOWS ? /[^\\/]*$/ : /[^/]*$/;

/** The folders and accepted files that a partly typed path could become. A folder's path ends in a separator. */
export async function completePath(typed: string, accept: readonly string[]): Promise<Choice[]> {
  const text = unquoted(typed);
  if (text === '~') return [{ value: `~${path.sep}`, label: `~${path.sep}` }];

  const folder = text.slice(0, text.search(LAST_NAME));
  const place = path.resolve(folder.replace(/^~(?=[\\/])/, homedir));

  // A partly typed path often names no folder, so that is no error.
  const entries = await fs.readdir(place, { withFileTypes: true }).catch(() => []);
  const names = await Promise.all(
    startingWith(text.slice(folder.length), entries).map(async (entry) => {
      if (await isFolder(entry, place)) return [entry.name + path.sep];

      const isAccepted = accept.length === 0 || accept.some((ending) => entry.name.toLowerCase().endsWith(ending));
      return isAccepted ? [entry.name] : [];
    }),
  );

  return names
    .flat()
    .sort()
    .map((name) => ({ value: folder + name, label: name }));
}

/** A file that is dragged into a terminal arrives quoted for a shell. */
function unquoted(typed: string): string {
  const quoted = /^(['"])(.*?)(?:\1\s*)?$/.exec(typed);
  if (quoted) return quoted[2] ?? '';

  return IS_WINDOWS ? typed : typed.replaceAll('\\ ', ' ');
}

/** Matches by exact case, or else ignoring case. Dotfiles are listed only once the dot is typed. */
function startingWith(start: string, entries: Dirent[]): Dirent[] {
  if (start === '') return entries.filter(({ name }) => !name.startsWith('.'));

  const exact = entries.filter(({ name }) => name.startsWith(start));
  return exact.length > 0 ? exact : entries.filter(({ name }) => name.toLowerCase().startsWith(start.toLowerCase()));
}

async function isFolder(entry: Dirent, place: string): Promise<boolean> {
  if (!entry.isSymbolicLink()) return entry.isDirectory();

  const target = await fs.stat(path.join(place, entry.name)).catch(() => undefined);
  return target?.isDirectory() ?? false;
}
