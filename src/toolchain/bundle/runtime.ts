import path from 'node:path';
import { build } from 'esbuild';
import { OWN_DIST } from '../own-package.ts';
import { AS_UNIT } from './compile.ts';
import type { Keys } from './keys.ts';

/** The files that every start evaluates. The first runs the command line. */
export const RUNTIME_ENTRIES = ['start.js', 'index.js'].map((name) => path.join(OWN_DIST, name));

/** Merges those of Cuecard's files that every start evaluates, as one script starts faster than dozens. */
export async function mergeRuntime(files: readonly string[], keys: Keys): Promise<string> {
  const imports = files.map((file, index) => `import * as part${index} from ${JSON.stringify(file)};`);
  const parts = files.map((file, index) => `${JSON.stringify(keys.of(file))}: part${index}`);
  const exports = [`export const parts = { ${parts.join(', ')} };`, "export { start } from './start.js';"];

  const { outputFiles } = await build({
    ...AS_UNIT,
    stdin: { contents: [...imports, ...exports].join('\n'), resolveDir: OWN_DIST },
    bundle: true,
    write: false,
    platform: 'node',
    minifySyntax: true,
    plugins: [
      {
        name: 'runtime',
        setup: ({ onResolve }) =>
          onResolve({ filter: /./ }, ({ path: name, resolveDir }) =>
            files.includes(path.resolve(resolveDir, name))
              ? { path: path.resolve(resolveDir, name) }
              : { external: true },
          ),
      },
    ],
  });

  return outputFiles[0]?.text ?? '';
}
