// The code at the top of every bundle, and all that is compiled at each start. It has no `import` and no `require`, so
// that Node can take the file for either kind of module, whatever package.json lies beside it.
import '../node-version.ts';
import { readEntry, userCacheFolder } from '../../base/cache/entry.ts';
import { type Block, type Manifest, type PackedText, RUNTIME_BYTECODE, RUNTIME_TEXT, unpack } from './format.ts';
import type { load } from './loader.ts';

/** @public A bundle calls it with its contents. */
export function boot(manifest: Manifest, runtime: PackedText, blocks: Block[]): Promise<void> {
  const cacheFolder = userCacheFolder(manifest.stem);
  const stamp = Buffer.from(manifest.hash);
  const cached = (name: string): Buffer | undefined => readEntry(cacheFolder && `${cacheFolder}/${name}`, stamp);

  const cachedText = cached(RUNTIME_TEXT)?.toString();
  const cachedData = cached(RUNTIME_BYTECODE);
  const text = cachedText ?? unpack(runtime);
  const script = new (process.getBuiltinModule('node:vm').Script)(text, { filename: 'cuecard', cachedData });
  const made = { text: cachedText ? undefined : text, script, isNew: !cachedData };

  return (script.runInThisContext() as typeof load)({ executable: ownFile(), manifest, blocks, cacheFolder, made });
}

/** The path or URL of this code. An ES module has no `__filename`, and `import.meta` would not parse in CommonJS. */
function ownFile(): string {
  const { prepareStackTrace, stackTraceLimit } = Error;

  Object.assign(Error, { stackTraceLimit: 1, prepareStackTrace: (_: Error, sites: NodeJS.CallSite[]) => sites });
  const [site] = new Error().stack as unknown as NodeJS.CallSite[];
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });

  return site?.getFileName() ?? '';
}
