// The code at the top of every bundle. It has no `import` and no `require`, so that Node can take the file for either
// kind of module, whatever package.json lies beside it.
import type { Script } from 'node:vm';
import { Archive } from './archive.ts';
import type { Block, Manifest } from './format.ts';
import { Modules } from './modules.ts';
import { Places } from './places.ts';
import { mapStacks, ownFile } from './stacks.ts';
import type { start } from './start.ts';

/** @public A bundle calls it with its contents. It resolves to the runtime's script, for its bytecode. */
export async function load(manifest: Manifest, blocks: Block[]): Promise<Script> {
  const archive = new Archive(blocks);
  const places = new Places(ownFile(), manifest.filesFolder);
  const modules = new Modules(archive, places, manifest.leftOut);
  mapStacks(archive, places);

  const { exports, script } = modules.loadRuntime(manifest.runtime);
  await (exports.start as typeof start)(manifest, modules);

  return script;
}
