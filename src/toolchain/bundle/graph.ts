// Finds every file that a bundle's entries lead to. esbuild only resolves here: its output is thrown away.
import { createRequire } from 'node:module';
import path from 'node:path';
import { build, type Metafile, type Plugin } from 'esbuild';
import { isOwnFile, OWN_DIST } from '../own-package.ts';
import { decoratorMetadata } from './decorator-metadata.ts';
import { hiddenImports, unwrapped } from './hidden-imports.ts';

export interface Import {
  specifier: string;
  file: string;
  /** Whether it is an `import` statement, which is evaluated before the importer. */
  isStatic: boolean;
}

export interface SourceFile {
  isModule: boolean;
  imports: Import[];
}

export type Graph = Map<string, SourceFile>;

export const CODE = /\.([cm]?[jt]sx?|json)$/;

/** Only `class:run` and an unbundled `reflect()` read source code. */
const PARSER = /^\.\/reflect-source-/;

/** `leftOut` are the packages and parts that Cuecard itself is not to bring along. */
export async function findGraph(entries: readonly string[], root: string, leftOut: readonly string[]): Promise<Graph> {
  const hidden = new Map<string, Import[]>();
  let starts = [...entries];

  while (true) {
    const inputs = await scan(starts, root, leftOut);
    const graph: Graph = new Map();

    for (const [name, input] of Object.entries(inputs).filter(([each]) => each !== '<stdin>')) {
      const file = fileOf(name, root);
      const imports = input.imports.flatMap(({ path: target, original, kind, external }) =>
        external
          ? []
          : { specifier: original ?? target, file: fileOf(target, root), isStatic: kind === 'import-statement' },
      );
      const isWanted = ({ specifier }: Import): boolean => !isLeftOut(specifier, file, leftOut);
      if (!hidden.has(file)) hidden.set(file, CODE.test(file) ? hiddenImports(file, input).filter(isWanted) : []);

      graph.set(file, { isModule: input.format === 'esm', imports: [...imports, ...(hidden.get(file) ?? [])] });
    }

    const missing = [...hidden.values()].flat().filter(({ file }) => !graph.has(file) && !starts.includes(file));
    if (missing.length === 0) return graph;
    starts = [...starts, ...missing.map(({ file }) => file)];
  }
}

async function scan(entries: string[], root: string, leftOut: readonly string[]): Promise<Metafile['inputs']> {
  const { metafile } = await build({
    stdin: { contents: entries.map((file) => `import ${JSON.stringify(file)};`).join('\n'), resolveDir: root },
    absWorkingDir: root,
    bundle: true,
    write: false,
    metafile: true,
    platform: 'node',
    format: 'esm',
    // As Node resolves: without the `module` condition and field.
    conditions: [],
    mainFields: ['main'],
    logLevel: 'silent',
    plugins: [resolver(leftOut), decoratorMetadata()],
  });

  return metafile.inputs;
}

function resolver(leftOut: readonly string[]): Plugin {
  const own = createRequire(path.join(OWN_DIST, 'index.js'));

  return {
    name: 'cuecard',
    setup({ onResolve, onLoad }) {
      // A module's package may have a copy of its own, and two would not share their runs.
      onResolve({ filter: /^cuecard(\/|$)/ }, ({ path: name }) => ({
        path: own.resolve(name).replace(/\.js$/, '.cjs'),
      }));
      onResolve({ filter: /^[^./]|^\.\/[\w-]+\.cjs$/ }, ({ path: name, importer }) =>
        isLeftOut(name, importer, leftOut) ? { external: true } : undefined,
      );
      onLoad({ filter: /./ }, ({ path: file }) => (CODE.test(file) ? undefined : { contents: '', loader: 'empty' }));
    },
  };
}

function isLeftOut(specifier: string, importer: string, leftOut: readonly string[]): boolean {
  if (!isOwnFile(importer)) return false;
  if (PARSER.test(specifier)) return true;
  if (!specifier.startsWith('.')) return leftOut.some((name) => `${specifier}/`.startsWith(`${name}/`));

  // A chunk is left out only where it is imported lazily. An entry point that imports it statically keeps it.
  return leftOut.includes(specifier) && unwrapped(importer).includes(`=>require("${specifier}")`);
}

function fileOf(name: string, root: string): string {
  return path.resolve(root, name.replace(/ with \{.*\}$/, ''));
}
