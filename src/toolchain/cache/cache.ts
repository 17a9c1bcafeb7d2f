import type { Script, ScriptOptions } from 'node:vm';
import { isCacheOn, readEntry } from '../../base/cache/entry.ts';
import { makeOwnFolder, writeEntry } from '../../base/cache/write.ts';

const path = process.getBuiltinModule('node:path');
const vm = process.getBuiltinModule('node:vm');

/** `name` is that of its file. `stamp` changes whenever its content would. */
export interface CacheKey {
  name: string;
  stamp: Buffer;
}

interface Unwritten {
  key: CacheKey;
  content(): Buffer;
  /** The uptime after which it is no longer worth keeping. */
  until?: number;
}

/** In milliseconds. A process that ends sooner writes at its end. */
const WRITE_DELAY = 1000;
/** In seconds. V8 drops bytecode that has not run for a while, and a cache without it is slower than none. */
const BYTECODE_LIFE = 5;

/** Caches compiled bytecode and unpacked text on disk, for the next start. */
export class Cache {
  readonly #folder: string | undefined;
  readonly #toWrite: Unwritten[] = [];
  #willWrite = false;

  constructor(folder: string | undefined) {
    this.#folder = folder;
  }

  text(key: CacheKey, make: () => string): string {
    return this.#read(key)?.toString() ?? this.keepText(key, make());
  }

  keepText(key: CacheKey, text: string): string {
    this.#toWrite.push({ key, content: () => Buffer.from(text) });
    this.#writeSoon();

    return text;
  }

  script({ name, stamp }: CacheKey, source: string, options: ScriptOptions): Script {
    // Bytecode keeps the path that it was compiled under, and some packages find their files by the path in a trace.
    const key = { name, stamp: Buffer.concat([stamp, Buffer.from(`\0${options.filename}`)]) };
    const cachedData = this.#read(key);

    return this.keepScript(key, new vm.Script(source, { ...options, cachedData }), !cachedData);
  }

  /** Queues a script's bytecode. A new script rewrites all: V8 compiles lazily, so the others have warmed up too. */
  keepScript(key: CacheKey, script: Script, isNew: boolean): Script {
    this.#toWrite.push({ key, content: () => script.createCachedData(), until: process.uptime() + BYTECODE_LIFE });
    // V8 rejects bytecode made under other flags. Only a start without flags replaces it, or two kinds would alternate.
    const isPlainStart = (): boolean => process.execArgv.length === 0 && !process.env.NODE_OPTIONS;
    if (isNew || (script.cachedDataRejected && isPlainStart())) this.#writeSoon();

    return script;
  }

  #read({ name, stamp }: CacheKey): Buffer | undefined {
    return readEntry(this.#folder && this.#folder + path.sep + name, stamp);
  }

  #writeSoon(): void {
    const folder = this.#folder;
    if (this.#willWrite || !folder || !isCacheOn()) return;

    const writeNow = (): void => {
      clearTimeout(timer);
      process.off('exit', writeNow);
      this.#willWrite = false;
      writeAll(folder, this.#toWrite.splice(0));
    };
    const timer = setTimeout(writeNow, WRITE_DELAY).unref();
    process.on('exit', writeNow);
    this.#willWrite = true;
  }
}

function writeAll(folder: string, entries: Unwritten[]): void {
  const fresh = entries.filter(({ until = Infinity }) => process.uptime() < until);

  try {
    if (!makeOwnFolder(folder)) return;

    for (const { key, content } of fresh) writeEntry(path.join(folder, key.name), content(), key.stamp);
  } catch {
    // Without the cache, a start is only slower.
  }
}
