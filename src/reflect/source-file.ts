import fs from 'node:fs';
import path from 'node:path';
import type { Home } from '../app/config/home.ts';
import { importFile, importProblem } from '../app/import-file.ts';
import { shownPath } from '../app/lookup/command-file.ts';
import { CuecardError } from '../base/errors.ts';
import { describeCached } from './cache.ts';
import type { ExportRef, SourceDescription } from './description.ts';

export type Exports = Record<string, unknown>;

/** A described file, and the way to its code. Nothing else is needed to build and run its commands. */
export interface SourceFile {
  /** How messages name the file. */
  title: string;
  description: SourceDescription;
  /** Loads a file by its address in the description. That of the file itself is empty. */
  load(relative: string): Promise<Exports>;
}

/** The origin for a source file on the disk. */
export async function openSourceFile(file: string, home: Home): Promise<SourceFile> {
  async function load(relative: string): Promise<Exports> {
    const target = relative ? path.resolve(path.dirname(fs.realpathSync(file)), relative) : file;

    return importFile(target).catch((cause: unknown) => {
      throw new CuecardError('command_broken', `${shownPath(target)} cannot be loaded: ${importProblem(cause)}`, {
        cause,
      });
    });
  }

  return { title: shownPath(file), description: await describeCached(file, home), load };
}

/** An export of the described file, or of one near it. */
export async function importValue(sourceFile: SourceFile, { file, exportName }: ExportRef): Promise<object> {
  const exports = await sourceFile.load(file);
  // Node finds only some of a CommonJS module's names. All are on its default export.
  const value = exports[exportName] ?? (exports.default as Exports | undefined)?.[exportName];
  if (value) return value;

  throw new CuecardError('command_broken', `${file || sourceFile.title} does not export ${exportName} as a value.`);
}
