// The code at the top of every bundle. It has no `import` and no `require`, so that Node can take the file for either
// kind of module, whatever package.json lies beside it.
import { Archive } from './archive.ts';
import type { Block, Manifest } from './format.ts';
import { Modules } from './modules.ts';
import { Places } from './places.ts';
import type { Exports } from './require.ts';
import { mapStacks, ownFile } from './stacks.ts';
import type { start } from './start.ts';

/** @public A bundle calls it with its contents. */
export function load(manifest: Manifest, blocks: Block[]): Promise<void> {
  const archive = new Archive(blocks);
  const places = new Places(ownFile(), manifest.filesFolder);
  const modules = new Modules(archive, places, manifest.leftOut);
  mapStacks(archive, places);

  const runtime = modules.require(manifest.runtime) as { parts: Record<string, Exports>; start: typeof start };
  modules.adopt(runtime.parts);

  return runtime.start(manifest, modules);
}
