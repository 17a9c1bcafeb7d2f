// The `require` of a bundled file. Its `import` statements and expressions are compiled to calls of it too.
import type { Unit } from './format.ts';
import { type VirtualPaths, withoutScheme } from './virtual-paths.ts';

const path = process.getBuiltinModule('node:path');

export type Exports = Record<string, unknown>;

/** What a `require` needs of the bundle's modules. */
export interface Importer {
  paths: VirtualPaths;
  leftOut: Readonly<Record<string, string>>;
  has(key: string): boolean;
  unitOf(key: string): Unit | undefined;
  require(key: string): Exports;
  prepare(key: string): Promise<void>;
}

/** `unit` is the file with that key. What is not in the bundle is looked for as Node would from the same place. */
export function requireFor(modules: Importer, key: string, unit: Omit<Unit, 'code'>): (specifier: string) => unknown {
  const outside = (): NodeJS.Require =>
    process.getBuiltinModule('node:module').createRequire(modules.paths.pathOf(key));

  function require(given: string): unknown {
    const specifier = withoutScheme(String(given));
    const target = resolve(modules, key, unit, specifier);
    if (target !== undefined) return exportsFor(modules, target, unit);
    if (specifier === 'module' || specifier === 'node:module') return moduleApi(modules, key, unit);

    const reason = modules.leftOut[specifier] ?? modules.leftOut[specifier.replace(/^((?:@[^/]+\/)?[^/]+).*/, '$1')];
    if (typeof reason === 'string') throw new Error(reason);

    return process.getBuiltinModule(specifier) ?? outside()(specifier);
  }

  return Object.assign(require, { cache: {}, resolve: (specifier: string) => outside().resolve(specifier) });
}

function resolve(modules: Importer, key: string, { links }: Omit<Unit, 'code'>, specifier: string): string | undefined {
  const isPath = specifier.startsWith('.') || path.isAbsolute(specifier);
  const linked = links && Object.hasOwn(links, specifier) ? links[specifier] : undefined;
  if (linked !== undefined || !isPath) return linked;

  const stem = path.isAbsolute(specifier) ? modules.paths.keyOf(specifier) : path.posix.join(key, '..', specifier);
  if (modules.has(stem)) return stem;

  // Only a specifier that is put together at run time gets here.
  const endings = ['.js', '.ts', '.json', '/index.js', '/index.ts'];
  return [stem.replace(/js$/, 'ts'), ...endings.map((ending) => stem + ending)].find((each) => modules.has(each));
}

function exportsFor(modules: Importer, target: string, importer: Omit<Unit, 'code'>): unknown {
  if (!modules.has(target))
    return process.getBuiltinModule('node:module').createRequire(modules.paths.executable)(
      modules.paths.pathOf(target),
    );

  const unit = modules.unitOf(target);
  if (unit?.awaits && !importer.awaits?.includes(target)) return awaited(modules, target);

  const exports = modules.require(target);
  const isWrapped = importer.module === 'native' && unit && !unit.module && exports?.__esModule;

  // To Node, the default export of CommonJS is all of its exports, whatever they say.
  return isWrapped ? { ...exports, __esModule: true, default: exports } : exports;
}

/** `import()` is compiled to a promise of what `require` gives, so a thenable makes it wait. */
function awaited(modules: Importer, target: string): object {
  const exports = modules.prepare(target).then(() => modules.require(target));

  // biome-ignore lint/suspicious/noThenProperty: being awaited is its purpose.
  return { __esModule: true, then: exports.then.bind(exports) };
}

/** Node's `module`, whose `createRequire(import.meta.url)` reaches into the bundle. */
function moduleApi(modules: Importer, key: string, { links }: Omit<Unit, 'code'>): unknown {
  const api = process.getBuiltinModule('node:module');
  const createRequire = (location: string | URL): unknown =>
    withoutScheme(String(location)) === modules.paths.pathOf(key)
      ? requireFor(modules, key, { links })
      : api.createRequire(location);

  return new Proxy(api, { get: (_, name) => (name === 'createRequire' ? createRequire : Reflect.get(api, name)) });
}
