import path from 'node:path';
import type { Unit } from '../bundled/format.ts';
import { type Compiled, compile } from './compile.ts';
import { CODE, type Graph, type SourceFile } from './graph.ts';
import type { Keys } from './keys.ts';

/** esbuild holds a file open for each request, and a project may have thousands. */
const BATCH = 64;

export interface MappedUnit {
  unit: Unit;
  mappings: string | undefined;
}

/** Compiles the code in a graph, and links each unit to its imports. */
export async function unitsOf(graph: Graph, keys: Keys): Promise<Map<string, MappedUnit>> {
  const sources = [...graph].filter(([file]) => CODE.test(file));
  const compiled = new Map<string, Compiled>();
  for (let start = 0; start < sources.length; start += BATCH) {
    const batch = sources.slice(start, start + BATCH);
    await Promise.all(batch.map(async ([file, { isModule }]) => compiled.set(file, await compile(file, isModule))));
  }

  const awaiting = filesThatAwait(graph, compiled);
  return new Map(
    sources.map(([file, source]) => {
      const { code, mappings } = compiled.get(file) as Compiled;
      const module = source.isModule ? (keys.isNativeModule(file) ? 'native' : 'compiled') : undefined;
      const awaits = awaiting.has(file) ? staticImports(source).map((each) => keys.of(each)) : undefined;

      return [file, { unit: { code, links: linksOf(file, source, keys), module, awaits }, mappings }];
    }),
  );
}

function linksOf(importer: string, { imports }: SourceFile, keys: Keys): Unit['links'] {
  const links = imports
    .map(({ specifier, file }) => [specifier, keys.of(file)] as const)
    .filter(
      ([specifier, key]) => !specifier.startsWith('.') || path.posix.join(keys.of(importer), '..', specifier) !== key,
    );

  return links.length > 0 ? Object.fromEntries(links) : undefined;
}

function staticImports({ imports }: SourceFile): string[] {
  return imports.filter(({ isStatic, file }) => isStatic && CODE.test(file)).map(({ file }) => file);
}

function filesThatAwait(graph: Graph, compiled: Map<string, Compiled>): Set<string> {
  const awaiting = new Set([...compiled].filter(([, { hasAwait }]) => hasAwait).map(([file]) => file));

  for (const file of awaiting) {
    for (const [importer, source] of graph) if (staticImports(source).includes(file)) awaiting.add(importer);
  }

  return awaiting;
}
