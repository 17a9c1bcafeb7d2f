import fs from 'node:fs';
import path from 'node:path';
import { parse } from 'jsonc-parser';
import { shownPath } from '../../app/lookup/command-file.ts';
import type { Stamps } from '../../app/lookup/stamps.ts';
import { CuecardError, messageOf } from '../../base/errors.ts';
import { stampOf } from '../stamp.ts';

const LARGEST_FILE = 5_000_000;

/** File access for one analysis. It stamps every file that is looked for, even a missing one, for the cache. */
export class Files {
  readonly stamps: Stamps = {};
  readonly #settings = new Map<string, unknown>();

  has(file: string): boolean {
    this.stamps[file] ??= stampOf(file);

    return this.stamps[file] !== '';
  }

  read(file: string): string {
    if (!this.has(file)) refuseSource(file, 'There is no such file.');
    if (fs.statSync(file).size > LARGEST_FILE) refuseSource(file, 'It is larger than the limit of 5 MB.');

    try {
      return fs.readFileSync(file, 'utf8').replace(/^\ufeff/, '');
    } catch (error) {
      return refuseSource(file, messageOf(error));
    }
  }

  /** A JSON file that may have comments. What is missing or broken in it is left out. */
  settings<Content>(file: string): Partial<Content> {
    if (!this.#settings.has(file)) this.#settings.set(file, this.has(file) ? parse(this.read(file)) : {});

    return this.#settings.get(file) ?? {};
  }

  /** The nearest file with a relative path, from a folder upwards. */
  nearest(folder: string, name: string): string | undefined {
    if (this.has(path.join(folder, name))) return path.join(folder, name);

    return path.dirname(folder) === folder ? undefined : this.nearest(path.dirname(folder), name);
  }
}

export function refuseSource(file: string, problem: string): never {
  throw new CuecardError('command_broken', `${shownPath(file)} cannot be read. ${problem}`);
}
