// Tells whether a file, or anything that it imports from nearby, has changed.

import fs from 'node:fs';
import path from 'node:path';
import { attempt } from '../../base/errors.ts';
import { memoize } from '../../base/memoize.ts';
import { EXTENSIONS } from './command-file.ts';

/** For each file, its time of change and its size. */
export type Stamps = Record<string, string>;

// It may match too much, as in a comment. That costs one needless check.
const RELATIVE_IMPORT = /(?:\bfrom|\bimport|\brequire\s*\()\s*['"](\.\.?\/[^'"\n]*)['"]/g;

/** Reads each file's stamp once. */
export class Stamper {
  readonly #stampOf = memoize(readStamp);
  readonly #importsOf = memoize((file: string) => this.#readImports(file));

  /** The stamps of a file, and of all that it reaches through relative imports. */
  stampsOf(file: string): Stamps {
    const reached = new Set([file]);
    for (const each of reached) for (const imported of this.#importsOf(each)) reached.add(imported);

    return Object.fromEntries([...reached].map((each) => [each, this.#stampOf(each)]));
  }

  areCurrent(stamps: Stamps): boolean {
    return Object.entries(stamps).every(([file, stamp]) => this.#stampOf(file) === stamp);
  }

  /** Whether the files last changed before this process started. If not, Node's module cache may be out of date. */
  predateProcess(files: readonly string[]): boolean {
    return files.every((file) => Number.parseFloat(this.#stampOf(file)) < performance.timeOrigin);
  }

  #readImports(file: string): string[] {
    const source = EXTENSIONS.includes(path.extname(file)) ? fs.readFileSync(file, 'utf8') : '';
    const targets = Array.from(source.matchAll(RELATIVE_IMPORT), ([, target = '']) => path.resolve(file, '..', target));

    return targets.flatMap((target) => spellingsOf(target).find((each) => this.#stampOf(each)) ?? []);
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

function spellingsOf(target: string): string[] {
  const completed = [target, path.join(target, 'index')].flatMap((stem) =>
    EXTENSIONS.map((extension) => stem + extension),
  );

  return [target, target.replace(/js$/, 'ts'), ...completed];
}
