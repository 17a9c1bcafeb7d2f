// What a bundle's runtime does first. The runtime is one script: this code, and the files that every start evaluates.
import type { Script } from 'node:vm';
import { Cache } from '../cache/cache.ts';
import { Archive } from './archive.ts';
import { type Block, type Manifest, RUNTIME_BYTECODE, RUNTIME_TEXT } from './format.ts';
import { Modules, type UnitFunction } from './modules.ts';
import { mapStacks } from './stacks.ts';
import type { start } from './start.ts';
import { VirtualPaths, withoutScheme } from './virtual-paths.ts';

/** The runtime's own files, by key. `make:bundle` declares it around this code. */
declare const merged: Record<string, UnitFunction>;

interface Booted {
  /** The bundle's path or URL. */
  executable: string;
  manifest: Manifest;
  blocks: Block[];
  cacheFolder: string | undefined;
  /** The runtime's script, with its text if that was not in the cache. */
  made: { text: string | undefined; script: Script; isNew: boolean };
}

/** @public The runtime evaluates to it. */
export function load({ executable, manifest, blocks, cacheFolder, made }: Booted): Promise<void> {
  const stamp = Buffer.from(manifest.hash);
  const cache = new Cache(cacheFolder);
  if (made.text) cache.keepText({ name: RUNTIME_TEXT, stamp }, made.text);
  cache.keepScript({ name: RUNTIME_BYTECODE, stamp }, made.script, made.isNew);

  const archive = new Archive(blocks, cache, stamp);
  const paths = new VirtualPaths(withoutScheme(executable), `${manifest.stem}.files`);
  const modules = new Modules({ archive, paths, leftOut: manifest.leftOut, merged, cache, stamp });
  mapStacks(archive, paths);

  return (modules.require(manifest.start).start as typeof start)(manifest, modules);
}
