import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { type TransformOptions, type TransformResult, transformSync } from 'esbuild';
import { withImportInterop } from './syntax.ts';
import type { CompilerOptions } from './tsconfigs.ts';

export type Format = 'esm' | 'cjs';

interface Options {
  format: Format;
  compilerOptions: CompilerOptions;
  query: string;
}

/** Compiles one file for the running Node, with its source map inline. */
export function transform(file: string, source: string, { format, compilerOptions, query }: Options): string {
  const { code, map } = runEsbuild(file, source, {
    format,
    loader: 'default',
    target: `node${process.versions.node}`,
    tsconfigRaw: JSON.stringify({ compilerOptions }),
    keepNames: true,
    sourcemap: true,
    sourcesContent: false,
    ...(format === 'cjs' && asCommonJs(file, source, query)),
  });

  return `${withImportInterop(code)}//# sourceMappingURL=data:application/json;base64,${Buffer.from(map).toString('base64')}`;
}

function asCommonJs(file: string, source: string, query: string): TransformOptions {
  const meta = { url: pathToFileURL(file).href + query, filename: file, dirname: path.dirname(file) };

  return {
    // With this platform, esbuild lists the exports in a form that Node can read, for those who import them by name.
    platform: 'node',
    // In a scope of its own, the code may declare `require` or `__dirname`, as an ES module often does.
    banner: '(()=>{',
    footer: '})()',
    define: /\bimport\s*\.\s*meta\b/.test(source) ? { 'import.meta': JSON.stringify(meta) } : {},
  };
}

function runEsbuild(file: string, source: string, options: TransformOptions): TransformResult<TransformOptions> {
  // By .mts and .mjs, esbuild would give a default import all of a compiled module's exports, and not its default.
  const sourcefile = file.replace(/\.[cm]([jt]s)$/, '.$1');

  try {
    const result = transformSync(source, { ...options, sourcefile });
    return { ...result, map: result.map.replace(JSON.stringify(sourcefile), () => JSON.stringify(file)) };
  } catch (error) {
    if (!(error instanceof Error && 'errors' in error)) throw error;

    throw Object.assign(new Error(error.message.replaceAll(sourcefile, () => file)), { name: 'TransformError' });
  }
}
