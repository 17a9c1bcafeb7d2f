import type { Script } from 'node:vm';
import type { Archive } from './archive.ts';
import { engineName, type Unit } from './format.ts';
import type { Places } from './places.ts';
import { type Exports, type Importer, requireFor } from './require.ts';

const path = process.getBuiltinModule('node:path');
const vm = process.getBuiltinModule('node:vm');

interface Module {
  exports: Exports;
  /** Absent for a file that was merged into another. */
  unit?: Unit;
  /** The body of a file that awaits at its top level. */
  evaluate?: () => Promise<void>;
}

/** Evaluates a bundle's files, each on first use and in the order in which Node would. */
export class Modules implements Importer {
  readonly archive: Archive;
  readonly places: Places;
  readonly leftOut: Readonly<Record<string, string>>;

  readonly #loaded = new Map<string, Module>();
  readonly #failures = new Map<string, unknown>();
  readonly #awaited = new Map<string, Promise<void>>();

  constructor(archive: Archive, places: Places, leftOut: Record<string, string>) {
    this.archive = archive;
    this.places = places;
    this.leftOut = leftOut;
  }

  /** Evaluates the runtime, and takes in the files that were merged into it. */
  loadRuntime(key: string): { exports: Exports; script: Script } {
    const unit = this.archive.get('unit', key) as Unit;
    const bytecode = this.archive.get('bytecode', engineName());
    const script = compile(unit, key, bytecode ? Buffer.from(bytecode, 'base64') : undefined);
    const { exports } = this.#evaluate(key, script);

    for (const [part, each] of Object.entries(exports.parts as Record<string, Exports>))
      this.#loaded.set(part, { exports: each });

    return { exports, script };
  }

  has(key: string): boolean {
    return this.#loaded.has(key) || this.archive.get('unit', key) !== undefined;
  }

  unitOf(key: string): Unit | undefined {
    const loaded = this.#loaded.get(key);

    return loaded ? loaded.unit : this.archive.get('unit', key);
  }

  require(key: string): Exports {
    if (this.#failures.has(key)) throw this.#failures.get(key);

    return (this.#loaded.get(key) ?? this.#evaluate(key)).exports;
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

  #evaluate(key: string, compiled?: Script): Module {
    const unit = this.archive.get('unit', key) as Unit;
    const filename = this.places.pathOf(key);
    const dirname = path.dirname(filename);
    const require = requireFor(this, key, unit);
    const module = { id: filename, filename, exports: {}, require, unit };
    const meta = {
      filename,
      dirname,
      get url(): string {
        return process.getBuiltinModule('node:url').pathToFileURL(filename).href;
      },
    };

    this.#loaded.set(key, module);

    try {
      const run = (compiled ?? compile(unit, filename)).runInThisContext();
      run.call(module.exports, module.exports, require, module, filename, dirname, meta, module);
      return module;
    } catch (error) {
      this.#loaded.delete(key);
      if (unit.module) this.#failures.set(key, error);
      throw error;
    }
  }
}

/** V8 ignores bytecode that it cannot use, as when it runs with other flags. */
function compile({ code, module }: Unit, filename: string, cachedData?: Buffer): Script {
  // The inner function lets an ES module declare a `require` or a `__dirname` of its own.
  const opening = '(function(exports,require,module,__filename,__dirname,__importMeta,__unit){(function(){';
  const source = `${opening}${module ? '"use strict";' : ''}\n${code}\n}).call(this)})`;

  return new vm.Script(source, { filename, lineOffset: -1, cachedData });
}
