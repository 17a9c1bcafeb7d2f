// Finds the file behind an import without loading it. Node has no synchronous way to resolve for another importer, so
// its part is done here too, as far as it takes to reach a user's files.
import fs from 'node:fs';
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { type PathConditions, type PathConditionsMap, resolveExports, resolveImports } from 'resolve-pkg-maps';
import { delegate } from './delegation.ts';
import { findPackage, manifestIn, packageAround } from './packages.ts';
import { isPath, type Request, resolve, targetOf } from './resolve.ts';
import { isFile } from './spellings.ts';

export interface Location {
  /** Its real path. Undefined for what is built into Node, or cannot be found. */
  file: string | undefined;
  /** Each package.json and tsconfig that had a say. */
  settings: string[];
  /** The paths that would have come first, if there were a file. */
  absent: string[];
}

export function locate(written: string, from: Pick<Request, 'kind' | 'tsconfigs'> & { importer: string }): Location {
  const specifier = written.replace(/\?.*/, '');
  const tsconfigs = isPath(specifier) ? [] : from.tsconfigs.candidatesFor(from.importer);
  const settings = tsconfigs.flatMap(({ sources = [] }) => sources.map((file) => path.resolve(file)));
  const absent: string[] = [];
  const probe = (file: string): boolean => {
    const isThere = isFile(file);
    if (!isThere) absent.push(file);
    return isThere;
  };
  const request = { ...from, specifier, isFile: probe };

  try {
    const file = delegate(resolve<string>(request), (each) => resolveAsNode({ ...request, specifier: each }, settings));
    return { file: fs.realpathSync(file), settings, absent };
  } catch {
    return { file: undefined, settings, absent };
  }
}

function resolveAsNode(request: Request & { importer: string }, settings: string[]): string {
  if (isBuiltin(request.specifier)) throw new Error(`${request.specifier} has no file.`);

  const target = targetOf(request) ?? targetInPackage(request, settings);
  const completions = request.kind === 'require' ? ['', '.js', '.json', `${path.sep}index.js`] : [''];
  const file = target && completions.map((ending) => target + ending).find(isFile);
  if (file) return file;

  throw Object.assign(new Error(`Cannot find module '${target ?? request.specifier}'`), { code: 'MODULE_NOT_FOUND' });
}

function targetInPackage(request: Request & { importer: string }, settings: string[]): string | undefined {
  const { kind, specifier, importer } = request;
  const conditions = ['node', 'module-sync', kind];
  const own = packageAround(path.dirname(importer));

  if (specifier.startsWith('#')) {
    if (!own?.manifest.imports) return undefined;

    settings.push(path.join(own.folder, 'package.json'));
    const [target = ''] = resolveImports(own.manifest.imports as PathConditionsMap, specifier, conditions);
    return isPath(target)
      ? path.join(own.folder, target)
      : targetInPackage({ ...request, specifier: target }, settings);
  }

  const [, name = '', subpath = ''] = /^((?:@[^/]+\/)?[^/]+)\/?(.*)/.exec(specifier) ?? [];
  const folder = own?.manifest.name === name && own.manifest.exports ? own.folder : name && findPackage(name, importer);
  if (!folder) return undefined;

  settings.push(path.join(fs.realpathSync(folder), 'package.json'));
  const { exports, main } = manifestIn(folder) ?? {};
  if (exports) return path.join(folder, resolveExports(exports as PathConditions, subpath, conditions)[0] ?? '');

  return path.join(folder, subpath || (typeof main === 'string' ? main : ''));
}
