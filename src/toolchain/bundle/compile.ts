// Compiles each file on its own. Merging files would change the order of their side effects, and what they know of
// their own location. Kept apart, each is evaluated exactly when Node would evaluate it.
import fs from 'node:fs';
import path from 'node:path';
import { build, type TransformOptions, transform } from 'esbuild';
import { isOwnFile } from '../own-package.ts';
import { decoratorMetadata } from './decorator-metadata.ts';
import { awaitsAtTopLevel, deferBody } from './top-level-await.ts';

export interface Compiled {
  code: string;
  mappings?: string | undefined;
  hasAwait?: boolean;
}

/** Names are kept, as messages, traces and `reflect()` go by them. Short lines keep Node's excerpt of an error short. */
const AS_UNIT = {
  format: 'cjs',
  target: 'node20.19',
  minifyWhitespace: true,
  lineLimit: 200,
  legalComments: 'inline',
  supported: { 'dynamic-import': false },
  define: { 'import.meta': '__importMeta' },
  logLevel: 'silent',
} satisfies TransformOptions;

export async function compile(file: string, isModule: boolean): Promise<Compiled> {
  const source = fs.readFileSync(file, 'utf8').replace(/^\ufeff/, '');
  if (file.endsWith('.json')) return { code: `module.exports=JSON.parse(${JSON.stringify(source)})` };

  const isPlain = /\.[cm]?js$/.test(file);
  const isMapped = !isPlain || !(isOwnFile(file) || file.split(path.sep).includes('node_modules'));
  const script = (isPlain ? source : await withoutTypes(file, isModule)).replace(/^#!/, '//');

  try {
    return await toUnit(script, isMapped);
  } catch (error) {
    if (!awaitsAtTopLevel(error)) throw error;

    return { ...(await toUnit(await deferBody(script), isMapped)), hasAwait: true };
  }
}

/** Unlike `transform`, `build` heeds the file's tsconfig.json, as the loader does outside a bundle. */
async function withoutTypes(file: string, isModule: boolean): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [file],
    write: false,
    format: isModule ? 'esm' : undefined,
    platform: 'node',
    keepNames: true,
    sourcemap: 'inline',
    sourcesContent: false,
    logLevel: 'silent',
    plugins: [decoratorMetadata()],
  });

  return outputFiles[0]?.text ?? '';
}

async function toUnit(script: string, isMapped: boolean): Promise<Compiled> {
  const { code, map } = await transform(script, { ...AS_UNIT, sourcemap: isMapped });

  return { code, mappings: isMapped ? (JSON.parse(map) as { mappings: string }).mappings : undefined };
}
