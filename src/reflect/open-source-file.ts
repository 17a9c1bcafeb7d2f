import fs from 'node:fs';
import path from 'node:path';
import { reflectedFiles } from '../app/code/reflected-files.ts';
import type { Home } from '../app/config/home.ts';
import { importFile, importProblem } from '../app/import-file.ts';
import { shownPath } from '../app/lookup/command-file.ts';
import { CuecardError } from '../base/errors.ts';
import { describeCached } from './cache.ts';
import type { ExportRef, SourceDescription } from './description.ts';

export type Exports = Record<string, unknown>;

/** A reflected file: its description, and a way to import it. That is all that its commands need. */
export interface SourceFile {
  /** How messages name the file. */
  title: string;
  description: SourceDescription;
  /** Imports a file by `ExportRef.file`. The empty path is the file itself. */
  load(relative: string): Promise<Exports>;
}

export async function openSourceFile(file: string, home: Home): Promise<SourceFile> {
  async function load(relative: string): Promise<Exports> {
    const target = relative ? path.resolve(path.dirname(fs.realpathSync(file)), relative) : file;

    return importFile(target).catch((cause: unknown) => {
      throw new CuecardError('command_broken', `${shownPath(target)} cannot be loaded: ${importProblem(cause)}`, {
        cause,
      });
    });
  }

  reflectedFiles.add(file);
  return { title: shownPath(file), description: await describeCached(file, home), load };
}

export async function importValue(sourceFile: SourceFile, { file, exportName }: ExportRef): Promise<object> {
  const exports = await sourceFile.load(file);
  // Node detects only some named exports of a CommonJS module, but its default export has them all.
  const value = exports[exportName] ?? (exports.default as Exports | undefined)?.[exportName];
  if (value) return value;

  throw new CuecardError('command_broken', `${file || sourceFile.title} does not export ${exportName} as a value.`);
}
