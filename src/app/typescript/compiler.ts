// The code that Node is to run for a file. A warm start ends at the cache: esbuild, the lexer and the parser are in
// chunks of their own, which load at their first call.
import { CompileCache } from './cache.ts';
import { withMetadata } from './metadata/emit.ts';
import { hasModuleSyntax, withImportInterop } from './syntax.ts';
import { type Format, transform } from './transform.ts';
import type { Tsconfigs } from './tsconfigs.ts';

// Both match too much, as in a comment. They spare most files the lexer, and a look into the cache.
const MODULE_SYNTAX = /(?:^|[;})/])[ \t]*(?:import(?:\s+[\w$]|\s*[*{"'])|export(?:\s+\w|\s*[{*]))|\bimport\.meta\b/m;
const DYNAMIC_IMPORT = /\bimport\s*\(/;

export class Compiler {
  readonly #tsconfigs: Tsconfigs;
  readonly #cache: CompileCache;

  constructor(tsconfigs: Tsconfigs, dist: string) {
    this.#tsconfigs = tsconfigs;
    this.#cache = new CompileCache(dist);
  }

  /** Compiles TypeScript, JSX or JSON, or an ES module that is to run as CommonJS. `query` is that of its import. */
  compile(file: string, written: string, format: Format, query = ''): string {
    const tsconfigs = this.#tsconfigs;
    const candidates = tsconfigs.candidatesFor(file);
    const mayNeedMetadata = candidates.some(({ config }) => config.compilerOptions?.emitDecoratorMetadata);
    const source = mayNeedMetadata ? withMetadata(file, written, tsconfigs, this.#cache) : written;

    return this.#cache.get(`${format} ${file}`, source, { candidates, query }, () =>
      transform(file, source, { format, compilerOptions: tsconfigs.optionsOf(file), query }),
    );
  }

  /** Whether JavaScript is written as an ES module. */
  isModule(file: string, source: string): boolean {
    if (!MODULE_SYNTAX.test(source)) return false;

    return this.#cache.get(`syntax ${file}`, source, {}, () => String(hasModuleSyntax(source))) === 'true';
  }

  /** JavaScript that needs no compiling, with its `import()` calls made to work like those of compiled code. */
  adapt(file: string, source: string): string {
    if (!DYNAMIC_IMPORT.test(source)) return source;

    const adapted = this.#cache.get(`interop ${file}`, source, {}, () => {
      const result = withImportInterop(source);
      return result === source ? '' : result;
    });
    return adapted || source;
  }
}
