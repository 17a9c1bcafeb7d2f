import fs from 'node:fs/promises';
import { homedir } from 'node:os';
import path from 'node:path';
import { quote } from '../base/wording.ts';
import { Refusal } from './reading.ts';
import type { ChosenFile } from './request.ts';

/** The file that a typed path names. A file that is dragged onto a terminal arrives quoted or escaped. */
export async function findLocalFile(typed: string, directory: string): Promise<ChosenFile> {
  const trimmed = typed.trim();
  const spellings = [typed, trimmed, trimmed.replace(/^(['"])(.*)\1$/s, '$2'), trimmed.replace(/\\(.)/g, '$1')];

  for (const spelling of new Set(spellings)) {
    const full = path.resolve(directory, spelling.replace(/^~(?=$|[/\\])/, homedir));
    const stats = await fs.stat(full).catch(() => undefined);
    if (!stats) continue;
    if (!stats.isFile())
      throw new Refusal(`${quote(trimmed)} is ${stats.isDirectory() ? 'a folder' : 'not an ordinary file'}.`);

    await fs
      .access(full, fs.constants.R_OK)
      .catch(() => Promise.reject(new Refusal(`You may not read ${quote(trimmed)}.`)));
    return { name: path.basename(full), size: stats.size, path: full };
  }

  throw new Refusal(`There is no file ${quote(trimmed)}.`);
}
