// Keeps what was compiled, for the next start.
//
// An entry's stamp is all that went into it: the source itself, the options, and the versions of the compilers. No
// time of change is trusted, so an entry is never stale. Its name follows from the source's path alone, so an edit
// replaces the entry, and two paths with one name only cost each other a compilation.
import fs from 'node:fs';
import path from 'node:path';
import { isCacheOn, readEntry, userCacheFolder } from '../../base/cache/entry.ts';
import { makeOwnFolder, writeEntry } from '../../base/cache/write.ts';

/** A digest of this folder's code and of the libraries in it, esbuild among them. The build defines it. */
declare const LOADER_DIGEST: string;

/** In characters. A longer source is stamped by its digest, which is then worth loading node:crypto for. */
const LONG_SOURCE = 100_000;
const MAX_BYTES = 100e6;
/** The least that a file takes up on disk. */
const BLOCK_BYTES = 4096;
const PRUNE_INTERVAL = 60 * 60 * 1000;
const PRUNE_MARK = 'pruned';

export class CompileCache {
  readonly #folders: string[];
  #writable: string[] | undefined;

  /** `dist` is the folder of the built package. The user's own cache serves where that is read-only or another's. */
  constructor(dist: string) {
    const folders = [path.join(dist, '../node_modules/.cache/cuecard/typescript'), userCacheFolder('.typescript')];

    this.#folders = isCacheOn() ? folders.filter((folder) => folder !== undefined) : [];
  }

  /** `make` must depend on nothing but the `key`, the `source` and the `options`. */
  get(key: string, source: string, options: object, make: () => string): string {
    const name = nameOf(`${process.version} ${key}`);
    const stamp = Buffer.from(`${JSON.stringify([LOADER_DIGEST, key, options])}\0${shortened(source)}`);

    for (const folder of this.#folders) {
      const entry = readEntry(folder + path.sep + name, stamp);
      if (entry) return entry.toString('utf8', 1);
    }

    const made = make();
    // An entry cannot be empty, and a result can.
    this.#write(name, Buffer.from(`\n${made}`), stamp);
    return made;
  }

  #write(name: string, content: Buffer, stamp: Buffer): void {
    const isFirst = !this.#writable;
    this.#writable ??= [...this.#folders];

    for (const folder of [...this.#writable]) {
      try {
        if (makeOwnFolder(folder)) {
          writeEntry(path.join(folder, name), content, stamp);
          if (isFirst) prune(folder);
          return;
        }
      } catch {
        // Without the cache, a start is only slower.
      }
      this.#writable.shift();
    }
  }
}

/** Two rounds of FNV-1a. */
function nameOf(key: string): string {
  let [first, second] = [0x811c9dc5, 0x01000193];

  for (let index = 0; index < key.length; index++) {
    first = Math.imul(first ^ key.charCodeAt(index), 0x01000193);
    second = Math.imul(second ^ key.charCodeAt(key.length - 1 - index), 0x01000193);
  }

  return `${(first >>> 0).toString(36)}-${(second >>> 0).toString(36)}`;
}

function shortened(source: string): string {
  if (source.length < LONG_SOURCE) return source;

  return process.getBuiltinModule('node:crypto').hash('sha256', source);
}

/** Removes the oldest entries beyond the limit, which are mostly those of files that were moved or deleted. */
function prune(folder: string): void {
  const statOf = (name: string): fs.Stats | undefined =>
    fs.statSync(path.join(folder, name), { throwIfNoEntry: false });
  if (Math.abs(Date.now() - (statOf(PRUNE_MARK)?.mtimeMs ?? 0)) < PRUNE_INTERVAL) return;

  fs.writeFileSync(path.join(folder, PRUNE_MARK), '\n');
  const entries = fs.readdirSync(folder).map((name) => ({ name, mtimeMs: 0, size: 0, ...statOf(name) }));
  let bytes = 0;

  for (const { name, size } of entries.sort((one, other) => other.mtimeMs - one.mtimeMs)) {
    bytes += Math.max(size, BLOCK_BYTES);
    if (bytes > MAX_BYTES) fs.rmSync(path.join(folder, name), { force: true });
  }
}
