// Teaches require() TypeScript. These two members of `Module` are the only way that works on every version of Node.
import fs from 'node:fs';
import Module from 'node:module';
import { fileURLToPath } from 'node:url';
import type { Compiler } from './compiler.ts';
import { delegate } from './delegation.ts';
import { packageTypeOf } from './packages.ts';
import { resolve } from './resolve.ts';
import { COMPILED, isFile } from './spellings.ts';
import type { Tsconfigs } from './tsconfigs.ts';

type Loading = NodeJS.Module & { _compile(code: string, file: string): void };
type Handler = (module: Loading, file: string) => void;

interface Internals {
  _extensions: Record<string, Handler> & { '.js': Handler };
  _resolveFilename(request: string, parent?: Loading | null, isMain?: boolean, options?: { paths?: unknown }): string;
}

const internals = Module as unknown as Internals;

export function hookRequire(tsconfigs: Tsconfigs, compiler: Compiler): void {
  hookResolution(tsconfigs);
  hookLoading(compiler);
}

function hookResolution(tsconfigs: Tsconfigs): void {
  const original = internals._resolveFilename;

  internals._resolveFilename = (request, parent, isMain, options) => {
    const next = (specifier: string): string => original.call(Module, specifier, parent, isMain, options);
    // With `paths`, a relative request does not start at its parent.
    if (request.startsWith('node:') || (options?.paths && request.startsWith('.'))) return next(request);

    const [written, query] = splitQuery(request);
    const specifier = written.startsWith('file:') ? fileURLToPath(written) : written;
    const importer = parent?.filename ? splitQuery(parent.filename)[0] : undefined;
    const file = delegate(resolve<string>({ kind: 'require', specifier, importer, tsconfigs, isFile }), next);

    // A query makes another entry in require.cache, and so another instance.
    return COMPILED.test(file) || /\.[cm]?js$/.test(file) ? file + query : file;
  };
}

function hookLoading(compiler: Compiler): void {
  const { _extensions: handlers } = internals;
  const original = handlers['.js'];

  const handler: Handler = (module, name) => {
    const [file, query] = splitQuery(name);
    if (!COMPILED.test(file) && !/\.[cm]?js$/.test(file)) return original(module, file);

    const source = fs.readFileSync(file, 'utf8');
    if (file.endsWith('.cjs')) {
      const adapted = compiler.adapt(file, source);
      return adapted === source ? original(module, file) : module._compile(adapted, file);
    }
    if (!COMPILED.test(file) && !compiler.isModule(file, source)) return original(module, file);

    // Node could require an ES module itself, but on Node 20 no hook would see that module's imports.
    module._compile(compileToRequire(compiler, file, source, query), file);
    if (mayBeModule(file) && Object.getOwnPropertyDescriptor(module.exports ?? {}, 'module.exports')?.get)
      module.exports = module.exports['module.exports'];
  };

  // Node tries the listed extensions on a name that has none, and gives every other file to the handler of .js.
  for (const extension of ['.js', '.ts', '.tsx', '.jsx']) handlers[extension] = handler;
  // Some versions have handlers of their own for these: Node 20 for .mjs, and 23 and early 24 to strip types.
  for (const extension of ['.mjs', '.mts', '.cts']) if (handlers[extension]) handlers[extension] = handler;
}

function compileToRequire(compiler: Compiler, file: string, source: string, query: string): string {
  try {
    return compiler.compile(file, source, 'cjs', query);
  } catch (error) {
    // On this code of Node's, tools try again with import().
    if (error instanceof Error && error.message.includes('Top-level await') && mayBeModule(file))
      Object.assign(error, { code: 'ERR_REQUIRE_ASYNC_MODULE' });

    throw error;
  }
}

function mayBeModule(file: string): boolean {
  return /\.m[jt]s$/.test(file) || (!file.endsWith('.cts') && packageTypeOf(file) !== 'commonjs');
}

/** A question mark in the name of a folder starts no query. */
function splitQuery(request: string): [string, string] {
  const start = request.includes('?') ? request.search(/(?<=\.\w+)\?|\?[^\\/]*$/) : -1;

  return start < 0 ? [request, ''] : [request.slice(0, start), request.slice(start)];
}
