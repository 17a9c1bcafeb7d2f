// What TypeScript adds to Node's resolution: aliases, left-out extensions, folders, and `.js` for `.ts`. Node still
// resolves packages, and has the last word on every file. Nothing here is cached, so a new file counts at once.
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Delegation } from './delegation.ts';
import { manifestIn } from './packages.ts';
import { COMPILED, isDependency, spellingsOf } from './spellings.ts';
import type { Tsconfigs } from './tsconfigs.ts';

export interface Request {
  kind: 'import' | 'require';
  /** Without a query. */
  specifier: string;
  importer: string | undefined;
  tsconfigs: Tsconfigs;
  isFile(file: string): boolean;
}

const RELATIVE = /^\.\.?(?:[\\/]|$)/;
const FOLDER = /(?:^|[\\/])\.{0,2}$/;
const MISSES = ['ERR_MODULE_NOT_FOUND', 'MODULE_NOT_FOUND', 'ERR_UNSUPPORTED_DIR_IMPORT'];

/** Yields the specifiers that Node is to try. If nothing is found, it throws Node's error for the one as written. */
export function* resolve<Resolved>(request: Request): Delegation<string, Resolved> {
  const { kind, specifier, importer, tsconfigs } = request;
  const specifierOf = (file: string): string => (kind === 'import' ? pathToFileURL(file).href : file);
  const target = targetOf(request);

  const preferred = target ? sourceFor(target, request) : firstFile(tsconfigs.aliasesOf(specifier, importer), request);
  if (preferred) return yield specifierOf(preferred);

  try {
    return yield specifier;
  } catch (error) {
    if (!isMiss(error)) throw error;

    const isLenient = kind === 'import' || prefersSource(request);
    const missing = isLenient ? (target ?? missingPathIn(error)) : undefined;
    const file =
      (missing && fileAt(missing, request, { isMainFirst: !target })) ??
      (target ? undefined : firstFile(tsconfigs.ownAliasesOf(specifier, importer), request));
    if (file) return yield specifierOf(file);

    // The error of a require() does not say in which folder a package's file was looked for.
    for (const spelling of isLenient && !missing && specifier.includes('/') ? spellingsOf(specifier, true) : []) {
      try {
        return yield spelling;
      } catch {
        // The first error names what was written.
      }
    }
    throw error;
  }
}

export function isPath(specifier: string): boolean {
  return RELATIVE.test(specifier) || specifier.startsWith('file:') || path.isAbsolute(specifier);
}

/** The path that a specifier spells out. Undefined for the name of a package or an alias. */
export function targetOf({ kind, specifier, importer }: Request): string | undefined {
  if (specifier.startsWith('file:')) return fileURLToPath(specifier);
  if (!isPath(specifier)) return undefined;

  const base = importer ?? path.resolve('_');
  return kind === 'import' && specifier.includes('%')
    ? fileURLToPath(new URL(specifier, pathToFileURL(base)))
    : path.resolve(base, '..', specifier);
}

/** Whether `a.ts` comes before an `a.js` that exists too. */
function prefersSource({ importer, tsconfigs }: Request): boolean {
  return importer !== undefined && (COMPILED.test(importer) || (tsconfigs.allowsJs && !isDependency(importer)));
}

function sourceFor(target: string, request: Request): string | undefined {
  const isInPackage = request.specifier.includes('node_modules');
  if (FOLDER.test(request.specifier) && (request.kind === 'import' || prefersSource(request)))
    return spellingsOf(path.join(target, 'index')).find(request.isFile);

  return prefersSource(request) ? spellingsOf(target, isInPackage).find(request.isFile) : undefined;
}

function firstFile(aliases: string[], request: Request): string | undefined {
  for (const alias of aliases) {
    const file = fileAt(alias, request, { isMainFirst: request.kind === 'require' });
    if (file) return file;
  }

  return undefined;
}

/** The file that a path means. For a folder, that is its index or the `main` of its package.json. */
function fileAt(target: string, request: Request, { isMainFirst }: { isMainFirst: boolean }): string | undefined {
  const asFile = (stem: string): string | undefined =>
    (prefersSource(request) ? [...spellingsOf(stem), stem] : [stem, ...spellingsOf(stem)]).find(request.isFile);
  const asIndex = (folder: string): string | undefined => spellingsOf(path.join(folder, 'index')).find(request.isFile);
  const asMain = (): string | undefined => {
    const main = manifestIn(target)?.main;
    if (typeof main !== 'string' || !main) return undefined;

    return asFile(path.resolve(target, main)) ?? asIndex(path.resolve(target, main));
  };

  return asFile(target) ?? (isMainFirst ? (asMain() ?? asIndex(target)) : (asIndex(target) ?? asMain()));
}

function isMiss(error: unknown): error is Error & { url?: unknown } {
  return MISSES.includes((error as NodeJS.ErrnoException | undefined)?.code ?? '');
}

/** Where a package's `exports`, `imports` or `main` has led Node. */
function missingPathIn({ url, message }: Error & { url?: unknown }): string | undefined {
  if (String(url).startsWith('file:')) return fileURLToPath(String(url));

  const [, kind, named = ''] = /^Cannot find (module|package) '([^']+)'/.exec(message) ?? [];
  if (!path.isAbsolute(named)) return undefined;

  return kind === 'package' ? named.replace(/[\\/](?:package\.json)?$/, '') : named;
}
