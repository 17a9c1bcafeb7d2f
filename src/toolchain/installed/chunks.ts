// Loads the built chunks of an installed Cuecard. Node's own loaders take about a millisecond for each file, and
// compile it at every start. The build puts this code into each entry point, so that they need import nothing.
import '../node-version.ts';
import { Cache } from '../cache/cache.ts';

type Exports = Record<string, unknown>;
type Loaded = Map<string, { exports: Exports }>;

const fs = process.getBuiltinModule('node:fs');
const path = process.getBuiltinModule('node:path');

const folder = path.dirname(process.getBuiltinModule('node:url').fileURLToPath(import.meta.url));
// Inside the package, so that whoever can change the cache could as well change the code.
const cache = new Cache(path.join(folder, '../node_modules/.cache/cuecard'));

// Each entry point has a copy of this code, and all must get the same chunks.
const LOADED: unique symbol = Symbol.for('cuecard.chunks');
const shared = globalThis as { [LOADED]?: Loaded };
shared[LOADED] ??= new Map();
const loaded = shared[LOADED];

/** @public An entry point calls it with the name of its chunk. */
export function load(name: string): Exports {
  const file = folder + path.sep + name;
  const known = loaded.get(file);
  if (known) return known.exports;

  const module = { exports: {} };
  loaded.set(file, module);

  try {
    // The source is the stamp: V8 compares only its length, and a patch need not change that.
    const source = fs.readFileSync(file);
    const run = cache
      .script({ name, stamp: source }, asFunction(source.toString()), { filename: file })
      .runInThisContext();
    run(module.exports, requireFromChunk, module, file, folder, (specifier: string) => import(specifier));
    return module.exports;
  } catch (error) {
    loaded.delete(file);
    throw error;
  }
}

/** Cached bytecode cannot hold an `import()`. The build marks each with an empty comment, to tell it from text. */
function asFunction(source: string): string {
  return `(function(exports,require,module,__filename,__dirname,__import){${source.replaceAll('import/**/(', '__import(')}\n})`;
}

function requireFromChunk(specifier: string): unknown {
  if (specifier.startsWith('./')) return load(specifier.slice(2));

  return (
    process.getBuiltinModule(specifier) ??
    process.getBuiltinModule('node:module').createRequire(import.meta.url)(specifier)
  );
}
