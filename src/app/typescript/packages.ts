import fs from 'node:fs';
import path from 'node:path';

export interface Manifest {
  name?: string;
  version?: string;
  type?: string;
  main?: unknown;
  exports?: unknown;
  imports?: unknown;
}

/** The package.json in a folder. Undefined if there is none, or it is not JSON. */
export function manifestIn(folder: string): Manifest | undefined {
  const file = path.join(folder, 'package.json');

  try {
    return fs.existsSync(file) ? JSON.parse(fs.readFileSync(file, 'utf8').replace(/^\ufeff/, '')) : undefined;
  } catch {
    return undefined;
  }
}

/** The package that a folder belongs to. As for Node, the search ends at a node_modules. */
export function packageAround(folder: string): { folder: string; manifest: Manifest } | undefined {
  if (path.basename(folder) === 'node_modules') return undefined;

  const manifest = manifestIn(folder);
  if (manifest) return { folder, manifest };

  return path.dirname(folder) === folder ? undefined : packageAround(path.dirname(folder));
}

const types = new Map<string, string | undefined>();

/** The `type` of the package that a file belongs to. Like Node, a process reads it once. */
export function packageTypeOf(file: string): string | undefined {
  const folder = path.dirname(file);
  if (!types.has(folder)) types.set(folder, packageAround(folder)?.manifest.type);

  return types.get(folder);
}

/** The folder of the package that a file gets by a name. */
export function findPackage(name: string, importer: string): string | undefined {
  return process.versions.pnp ? findInPlugAndPlay(name, importer) : findAbove(name, path.dirname(importer));
}

export function versionOf(name: string, importer: string): string | undefined {
  const folder = findPackage(name, importer);

  return folder && manifestIn(folder)?.version;
}

function findAbove(name: string, folder: string): string | undefined {
  const candidate = path.join(folder, 'node_modules', name);
  if (fs.existsSync(candidate)) return candidate;

  return path.dirname(folder) === folder ? undefined : findAbove(name, path.dirname(folder));
}

function findInPlugAndPlay(name: string, importer: string): string | undefined {
  try {
    const api = process.getBuiltinModule('node:module').createRequire(importer)('pnpapi');
    return api.resolveToUnqualified(name, importer) ?? undefined;
  } catch {
    return undefined;
  }
}
