// Tells whether a file, or anything of the user's that it imports, has changed.

import fs from 'node:fs';
import { attempt } from '../../base/errors.ts';
import { memoize } from '../../base/memoize.ts';
import { ImportReader, type Imports } from './imports.ts';

/** For each file, its time of change and its size. */
export type Stamps = Record<string, string>;

/** Reads each file's stamp once. */
export class Stamper {
  readonly #stampOf = memoize(readStamp);
  readonly #reader = new ImportReader();
  readonly #importsOf: (file: string) => Imports;

  constructor({ withDynamicImports = true } = {}) {
    this.#importsOf = memoize((file: string) => this.#reader.read(file, withDynamicImports));
  }

  /**
   * The stamps of a file, of all the user's files that it reaches through imports, and of each tsconfig and
   * package.json that decides where those lead.
   */
  stampsOf(file: string): Stamps {
    return this.#stamp(this.#reachedFrom(file));
  }

  /** Empty stamps for the paths where a new file would take the place of one that is imported, as `a.ts` of `a.js`. */
  absencesOf(file: string): Stamps {
    return this.#stamp(this.#reachedFrom(file).flatMap((each) => this.#importsOf(each).absent));
  }

  areCurrent(stamps: Stamps): boolean {
    return Object.entries(stamps).every(([file, stamp]) => this.#stampOf(file) === stamp);
  }

  /** Whether the files last changed before this process started. If not, Node's module cache may be out of date. */
  predateProcess(files: readonly string[]): boolean {
    return files.every((file) => Number.parseFloat(this.#stampOf(file)) < performance.timeOrigin);
  }

  #reachedFrom(file: string): string[] {
    const reached = new Set([file]);
    for (const each of reached) for (const imported of this.#importsOf(each).files) reached.add(imported);

    return [...reached];
  }

  #stamp(files: string[]): Stamps {
    return Object.fromEntries(files.map((file) => [file, this.#stampOf(file)]));
  }
}

/** Empty for what is not a file. */
export function readStamp(file: string): string {
  const stats = statOf(file);

  return stats?.isFile() ? `${stats.ctimeMs} ${stats.size}` : '';
}

/** Undefined for a path that leads nowhere, as a broken link does. */
export function statOf(file: string): fs.Stats | undefined {
  return attempt(() => fs.statSync(file, { throwIfNoEntry: false }));
}
