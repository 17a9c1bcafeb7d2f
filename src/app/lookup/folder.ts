import fs from 'node:fs';
import path from 'node:path';
import { isCommandName } from '../../command/load.ts';
import type { Home } from '../config/home.ts';
import { EXTENSIONS, isIgnored, readCommandFile, shownPath } from './command-file.ts';
import { type Entry, type Listing, loadedEntry, type Source } from './entry.ts';
import type { FolderIndex } from './folder-index.ts';

const LONGEST_NAME = 200;

/** A folder in which each file default-exports a command. */
export class FolderSource implements Source {
  readonly isFolder = true;

  readonly #folder: string;
  readonly #home: Home;
  readonly #isOptional: boolean;
  #index: Promise<FolderIndex> | undefined;

  /** A folder that is missing is reported as a failure, unless `isOptional` is set. */
  constructor(folder: string, home: Home, isOptional: boolean) {
    this.#folder = folder;
    this.#home = home;
    this.#isOptional = isOptional;
  }

  async find(name: string): Promise<Entry | undefined> {
    const stem = this.#pathOf(name);
    if (!stem) return undefined;

    for (const file of [stem, path.join(stem, 'index')].flatMap((each) =>
      EXTENSIONS.map((extension) => each + extension),
    )) {
      const command = fs.existsSync(file) ? await readCommandFile(file, name) : undefined;
      if (command?.spec.name === name)
        return loadedEntry(command, { origin: shownPath(file), kind: 'file', isDirect: true });
    }

    return undefined;
  }

  async hasGroup(name: string): Promise<boolean> {
    return fs.existsSync(this.#pathOf(name) ?? '');
  }

  async list(): Promise<Listing> {
    if (this.#isOptional && !fs.existsSync(this.#folder)) return { entries: [], failures: [] };

    this.#index ??= import('./folder-index.ts').then(({ FolderIndex }) => new FolderIndex(this.#folder, this.#home));
    return (await this.#index).list();
  }

  /** No name leads out of the folder, because none of its parts can start with a dot or hold a slash. */
  #pathOf(name: string): string | undefined {
    const parts = name.split(':');

    return name.length <= LONGEST_NAME && isCommandName(name) && !parts.some(isIgnored)
      ? path.join(this.#folder, ...parts)
      : undefined;
  }
}
