import path from 'node:path';
import type { Bundle } from '../../app/bundle.ts';
import { CuecardError } from '../../base/errors.ts';
import { BundledFolder } from './folder.ts';
import type { Manifest } from './format.ts';
import type { Modules } from './modules.ts';

/** A bundle, as the application asks it for things. */
export function bundleOf(manifest: Manifest, modules: Modules): Bundle {
  const { archive, paths } = modules;

  async function importFile(file: string): Promise<Record<string, unknown>> {
    const key = paths.keyOf(file);
    if (modules.has(key)) await modules.prepare(key);

    const exports = modules.has(key) ? modules.require(key) : (modules.requireOutside(file) as object);
    return exports && '__esModule' in exports ? exports : { default: exports };
  }

  function assertDatabase(): void {
    if (manifest.hasDatabase) return;

    throw new CuecardError(
      'store_failed',
      `${manifest.name} keeps no runs: it was bundled without any recorded command.`,
    );
  }

  return {
    name: manifest.name,
    version: manifest.version,
    folder: path.dirname(paths.executable),
    hasConfig: (file) => manifest.configs.includes(paths.keyOf(file)),
    importFile,
    sourcePath: (file) => (paths.holds(file) ? paths.keyOf(file) : undefined),
    commandFolder: (folder) =>
      manifest.commandFolders.includes(paths.keyOf(folder))
        ? new BundledFolder(paths.keyOf(folder), modules)
        : undefined,
    codeFiles: (folder) => archive.get('folder', paths.keyOf(folder))?.map((key) => paths.pathOf(key)),
    declaredSpec: (origin, name) => archive.get('declared', `${origin} ${name}`),
    reflected(key) {
      const found = archive.get('reflected', key);
      const files = Object.entries(found?.files ?? {}).map(([address, file]) => [address, paths.pathOf(file)]);

      return found && { ...found, files: Object.fromEntries(files) };
    },
    published: (from) =>
      archive
        .get('published', paths.keyOf(from))
        ?.map(({ base64, ...file }) => ({ ...file, content: Buffer.from(base64, 'base64') })),
    assertDatabase,
  };
}
