import type { Cache } from '../cache/cache.ts';
import type { Archive } from './archive.ts';
import type { Unit } from './format.ts';
import { type Exports, type Importer, requireFor } from './require.ts';
import type { VirtualPaths } from './virtual-paths.ts';

const path = process.getBuiltinModule('node:path');
const vm = process.getBuiltinModule('node:vm');

/** Shorter code is not cached: compiling it is about as fast as reading its bytecode. */
const LEAST_CACHED = 2500;

/** A unit's code, ready to be called. */
export type UnitFunction = (...values: unknown[]) => void;

interface Module {
  exports: Exports;
  /** The body of a file that awaits at its top level. */
  evaluate?: () => Promise<void>;
}

interface Parts extends Pick<Importer, 'paths' | 'leftOut'> {
  archive: Archive;
  /** The units that are part of the runtime, by key. */
  merged: Readonly<Record<string, UnitFunction>>;
  cache: Cache;
  /** The bundle's hash. */
  stamp: Buffer;
}

/** Evaluates a bundle's files, each on first use and in the order in which Node would. */
export class Modules implements Importer {
  readonly archive: Archive;
  readonly paths: VirtualPaths;
  readonly leftOut: Readonly<Record<string, string>>;

  readonly #parts: Parts;
  readonly #units = new Map<string, Unit | undefined>();
  readonly #loaded = new Map<string, Module>();
  readonly #failures = new Map<string, unknown>();
  readonly #awaited = new Map<string, Promise<void>>();

  constructor(parts: Parts) {
    this.archive = parts.archive;
    this.paths = parts.paths;
    this.leftOut = parts.leftOut;
    this.#parts = parts;
    for (const key in parts.merged) this.#units.set(key, { code: '' });
  }

  has(key: string): boolean {
    return this.unitOf(key) !== undefined;
  }

  unitOf(key: string): Unit | undefined {
    if (!this.#units.has(key)) this.#units.set(key, this.archive.get('unit', key));

    return this.#units.get(key);
  }

  require(key: string): Exports {
    if (this.#failures.has(key)) throw this.#failures.get(key);

    return (this.#loaded.get(key) ?? this.#evaluate(key)).exports;
  }

  /** A file that is not in the bundle, as Node finds it. */
  requireOutside(file: string): unknown {
    return requireFor(this, this.paths.keyOf(file), {})(file);
  }

  /** Resolves once `require` gives all of a file's exports. `importers` keeps a cycle from waiting for itself. */
  async prepare(key: string, importers: string[] = []): Promise<void> {
    const awaits = this.unitOf(key)?.awaits;
    if (!awaits) return void this.require(key);
    if (importers.includes(key)) return;

    const preparing = this.#awaited.get(key) ?? this.#prepareAfter(awaits, key, [...importers, key]);
    this.#awaited.set(key, preparing);
    return preparing;
  }

  async #prepareAfter(imports: string[], key: string, importers: string[]): Promise<void> {
    for (const imported of imports) await this.prepare(imported, importers);

    this.require(key);
    await this.#loaded.get(key)?.evaluate?.();
  }

  #compile(key: string, unit: Unit): UnitFunction {
    const options = { filename: this.paths.pathOf(key), lineOffset: -1 };
    if (unit.code.length < LEAST_CACHED) return new vm.Script(asFunction(unit), options).runInThisContext();

    const cacheKey = {
      name: `${key.replace(/[^\w.]/g, '-').slice(-200)}.bytecode`,
      stamp: Buffer.from(`${this.#parts.stamp} ${key}`),
    };
    return this.#parts.cache.script(cacheKey, asFunction(unit), options).runInThisContext();
  }

  #evaluate(key: string): Module {
    const unit = this.unitOf(key) as Unit;
    const filename = this.paths.pathOf(key);
    const dirname = path.dirname(filename);
    const require = requireFor(this, key, unit);
    const module = { id: filename, filename, exports: {}, require };
    const meta = {
      filename,
      dirname,
      get url(): string {
        return process.getBuiltinModule('node:url').pathToFileURL(filename).href;
      },
    };

    this.#loaded.set(key, module);

    try {
      const run = this.#parts.merged[key] ?? this.#compile(key, unit);
      run.call(module.exports, module.exports, require, module, filename, dirname, meta, module);
      return module;
    } catch (error) {
      this.#loaded.delete(key);
      if (unit.module) this.#failures.set(key, error);
      throw error;
    }
  }
}

/** The source of a `UnitFunction`. The inner function lets an ES module declare a `require` or a `__dirname` of its own. */
export function asFunction({ code, module }: Unit): string {
  const opening = '(function(exports,require,module,__filename,__dirname,__importMeta,__unit){(function(){';

  return `${opening}${module ? '"use strict";' : ''}\n${code}\n}).call(this)})`;
}
