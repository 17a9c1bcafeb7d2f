// Teaches `import` TypeScript. `register.ts` runs these hooks in the main thread, or `thread.ts` in one of Node's.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { instanceOfCommonJs, throughRequire } from './common-js.ts';
import type { Compiler } from './compiler.ts';
import type { Delegation } from './delegation.ts';
import { packageTypeOf } from './packages.ts';
import { isPath, resolve } from './resolve.ts';
import { COMPILED, isDependency, isFile } from './spellings.ts';
import type { Tsconfigs } from './tsconfigs.ts';

export interface Context {
  conditions?: Iterable<string>;
  parentURL?: string | undefined;
  format?: string | null | undefined;
  importAttributes?: Record<string, string | undefined>;
}

export interface Resolved {
  url: string;
  format?: string | null | undefined;
}

export interface Loaded {
  format?: string | null | undefined;
  source?: string | ArrayBuffer | NodeJS.TypedArray | null | undefined;
  shortCircuit?: boolean;
}

interface Parts {
  tsconfigs: Tsconfigs;
  compiler: Compiler;
  /** The folder of the built package, whose files need nothing done to them. */
  dist: string;
  /** Whether the mere presence of these hooks makes Node give CommonJS a reduced `require`. */
  reducesRequire: boolean;
}

const OTHER_SCHEME = /^(?!file:)(?:node:|data:|[a-z][\w+.-]*:\/\/)/i;

export class ImportHooks {
  readonly #parts: Parts;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  *resolve(written: string, { parentURL }: Context): Delegation<string, Resolved> {
    if (OTHER_SCHEME.test(written)) return yield written;

    const suffixAt = written.search(isPath(written) ? /[?#]|$/ : /\?|$/);
    const specifier = written.slice(0, suffixAt);
    const importer = parentURL?.startsWith('file:') ? fileURLToPath(parentURL) : undefined;
    if (!importer && specifier.startsWith('.')) return yield written;

    const { tsconfigs } = this.#parts;
    const resolved = yield* resolve<Resolved>({ kind: 'import', specifier, importer, tsconfigs, isFile });
    const url = withSuffix(resolved.url, written.slice(suffixAt));

    return { ...resolved, url, format: url.startsWith('file:') ? formatOf(resolved) : resolved.format };
  }

  /** Yields the context for the next hook. */
  *load(url: string, context: Context): Delegation<Context, Loaded> {
    if (!url.startsWith('file:')) return yield context;

    const { compiler, dist } = this.#parts;
    const file = fileURLToPath(url);
    const loaded = yield* this.#loadNext(file, context);
    const { format, source } = loaded;

    if (format?.startsWith('commonjs')) return this.#commonJs(file, new URL(url).search, loaded);
    if (source === undefined || source === null || path.dirname(file) === dist) return loaded;
    // As a module, JSON has named exports too.
    if (format === 'json' || COMPILED.test(file))
      return { format: 'module', source: compiler.compile(file, textOf(source), 'esm') };

    return format === 'module' ? { ...loaded, source: compiler.adapt(file, textOf(source)) } : loaded;
  }

  *#loadNext(file: string, context: Context): Delegation<Context, Loaded> {
    const lacksType = file.endsWith('.json') && !context.importAttributes?.type;

    try {
      return yield lacksType
        ? { ...context, importAttributes: { ...context.importAttributes, type: 'json' } }
        : context;
    } catch (error) {
      // Hooks in a thread give no source for CommonJS, and these versions of Node refuse that as the next hook's result.
      const isRefused = (error as NodeJS.ErrnoException | undefined)?.code === 'ERR_INVALID_RETURN_PROPERTY_VALUE';
      if (isRefused && this.#parts.reducesRequire) return { format: 'commonjs' };

      throw error;
    }
  }

  #commonJs(file: string, query: string, loaded: Loaded): Loaded {
    const { compiler, reducesRequire } = this.#parts;
    if (!isFile(file)) return loaded;

    const written = fs.readFileSync(file, 'utf8');
    if (COMPILED.test(file) || (!file.endsWith('.cjs') && compiler.isModule(file, written))) {
      const code = compiler.compile(file, written, 'cjs', query);

      return query
        ? { format: 'module', source: instanceOfCommonJs(file, query, code) }
        : { format: 'commonjs', source: throughRequire(code) };
    }

    // A source that another hook has changed must run as it is.
    const isAsWritten = (): boolean => !loaded.source || textOf(loaded.source) === written.replace(/^\ufeff/, '');
    return reducesRequire && isAsWritten() ? { format: 'commonjs', source: throughRequire(written) } : loaded;
  }
}

/** By the extension and the package's `type`. Node would guess from the syntax, and strip types with a warning. */
function formatOf({ url, format }: Resolved): Resolved['format'] {
  if (format && format !== 'typescript') return format.replace('-typescript', '');

  const file = fileURLToPath(url);
  if (!COMPILED.test(file) && (!file.endsWith('.js') || isDependency(file))) return format;
  if (/\.[cm]ts$/.test(file)) return file.endsWith('.mts') ? 'module' : 'commonjs';

  return packageTypeOf(file) === 'module' ? 'module' : 'commonjs';
}

function withSuffix(url: string, suffix: string): string {
  if (!suffix || url.startsWith('node:')) return url;

  return new URL(url + (url.includes('?') ? suffix.replace(/^\?/, '&') : suffix)).href;
}

function textOf(source: NonNullable<Loaded['source']>): string {
  if (typeof source === 'string') return source.replace(/^\ufeff/, '');

  return textOf(Buffer.isBuffer(source) ? source.toString() : new TextDecoder().decode(source));
}
