// Reads what a file imports of the user's own code, without running it.
import fs from 'node:fs';
import path from 'node:path';
import { attempt } from '../../base/errors.ts';
import { entry } from '../import-file.ts';
import { UserFiles } from '../typescript/user-files.ts';

export interface Imports {
  /** What is imported, and the settings that lead there. */
  files: string[];
  /** The paths that would be imported instead, if there were a file. */
  absent: string[];
}

const CODE = /\.(?:[cm]?[jt]s|[jt]sx)$/;
// It may match too much, as in a comment. That costs one needless check.
const IMPORT = /\b(?:from|import|(?:import|require)\s*\((?:\s*\/\*.*?\*\/)?)\s*(['"`])([^'"`\n]+)\1/g;
const NOT_THE_USERS = /^(?:node:|cuecard(?:\/|$))/;
/** A template whose file name is computed, in a folder that is not. */
const COMPUTED = /^(\.\.?\/(?:[^$]*\/)?)([^/$]*)\$\{[^/]*\}([^/}]*)$/;

export class ImportReader {
  #userFiles: UserFiles | undefined;

  read(file: string, withDynamicImports: boolean): Imports {
    const source = (CODE.test(file) && attempt(() => fs.readFileSync(file, 'utf8'))) || '';
    const found = [...source.matchAll(IMPORT)].filter(([text]) => withDynamicImports || !/^import\s*\(/.test(text));
    const written = new Set(found.map(([, , specifier = '']) => specifier));
    const specifiers = [...written].filter((specifier) => !NOT_THE_USERS.test(specifier));
    if (specifiers.length === 0) return { files: [], absent: [] };

    this.#userFiles ??= new UserFiles(entry);
    const userFiles = this.#userFiles;
    // Node resolves from where a file really is.
    const importer = attempt(() => fs.realpathSync(file)) ?? file;
    const locations = specifiers
      .flatMap((specifier) => expand(specifier, importer))
      .flatMap((specifier) => userFiles.behind(specifier, importer));

    return {
      files: locations.flatMap(({ file: imported, settings }) => (imported ? [imported, ...settings] : settings)),
      absent: locations.flatMap(({ absent }) => absent),
    };
  }
}

/** The specifiers that a template can give. */
function expand(specifier: string, importer: string): string[] {
  const [, folder, start = '', end = ''] = COMPUTED.exec(specifier) ?? [];
  if (!folder) return [specifier];

  const names = attempt(() => fs.readdirSync(path.resolve(importer, '..', folder))) ?? [];
  const fits = (name: string): boolean => name.endsWith(end) || name.replace(/tsx?$/, 'js').endsWith(end);

  return names.filter((name) => name.startsWith(start) && fits(name)).map((name) => folder + name);
}
