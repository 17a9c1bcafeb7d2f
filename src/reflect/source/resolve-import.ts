// Finds the file that an import names: by its path, through tsconfig's `paths`, or in a package.
import fs from 'node:fs';
import { isBuiltin } from 'node:module';
import path from 'node:path';
import type { Files } from './files.ts';

/** Whether an import is resolved for its type declarations or for its code. */
type Purpose = 'types' | 'code';

interface Manifest {
  exports: unknown;
  imports: unknown;
  types: string;
  typings: string;
  main: string;
}

interface TypeScriptConfig {
  extends: string | string[];
  compilerOptions: { baseUrl?: string; paths?: Record<string, string[]> };
}

const SOURCE = /\.[cm]?[jt]sx?$/;
const DEEPEST_CONFIG = 8;

/** Undefined for Node's own modules, and for whatever is missing or is not source code. */
export function resolveImport(files: Files, from: string, specifier: string, purpose: Purpose): string | undefined {
  if (isBuiltin(specifier)) return undefined;

  const folder = path.dirname(from);
  const complete = (targets: string[]): string | undefined =>
    targets.flatMap((target) => spellingsOf(target, purpose)).find((file) => SOURCE.test(file) && files.has(file));

  const found = /^\.\.?(\/|$)|^\//.test(specifier)
    ? complete([path.resolve(folder, specifier)])
    : (complete(mappedPaths(files, files.nearest(folder, 'tsconfig.json'), specifier)) ??
      complete(packagePaths(files, folder, specifier, purpose)));

  return found && fs.realpathSync(found);
}

function spellingsOf(target: string, purpose: Purpose): string[] {
  const declared = purpose === 'types' ? ['.d.ts'] : [];
  const endings = ['.ts', '.tsx', ...declared, '.js', '.jsx'];
  const typed = ['.$1ts$2', ...declared.map(() => '.d.$1ts')].map((ending) =>
    target.replace(/\.([cm]?)js(x?)$/, ending),
  );

  return [
    ...typed,
    target,
    ...[target, path.join(target, 'index')].flatMap((stem) => endings.map((end) => stem + end)),
  ];
}

function mappedPaths(files: Files, config: string | undefined, specifier: string, depth = 0): string[] {
  if (!config || depth > DEEPEST_CONFIG) return [];

  const { extends: parents = [], compilerOptions } = files.settings<TypeScriptConfig>(config);
  const { baseUrl, paths } = compilerOptions ?? {};
  const own = [...targetsIn(paths, specifier, []), ...(baseUrl ? [specifier] : [])];
  const inherited = [parents].flat().map((parent) => path.resolve(config, '..', parent.replace(/(\.json)?$/, '.json')));

  return [
    ...own.map((target) => path.resolve(config, '..', baseUrl ?? '', target)),
    ...(paths ? [] : inherited.flatMap((parent) => mappedPaths(files, parent, specifier, depth + 1))),
  ];
}

function packagePaths(files: Files, folder: string, specifier: string, purpose: Purpose): string[] {
  const [, name = '', rest = ''] = /^((?:@[^/]+\/)?[^/]+)(.*)$/.exec(specifier) ?? [];
  const isOwn = name.startsWith('#');
  const manifest = files.nearest(folder, isOwn ? 'package.json' : path.join('node_modules', name, 'package.json'));
  if (!manifest) return [];

  const { exports, imports, types, typings, main = '.' } = files.settings<Manifest>(manifest);
  const conditions = [...(purpose === 'types' ? ['types'] : []), 'node', 'import', 'default'];
  const hasSubpaths = Object.keys(exports ?? {}).some((key) => key.startsWith('.'));
  const plain = rest ? [`.${rest}`] : [(purpose === 'types' && (types ?? typings)) || main];
  const exported = exports ? targetsIn(hasSubpaths ? exports : { '.': exports }, `.${rest}`, conditions) : plain;

  return (isOwn ? targetsIn(imports, specifier, conditions) : exported).map((each) =>
    path.resolve(manifest, '..', each),
  );
}

/** Matches a name against patterns with at most one `*`, as in `paths` or `exports`. The longest comes first. */
function targetsIn(patterns: unknown, name: string, conditions: string[]): string[] {
  const entries = Object.entries(patterns ?? {}).sort(([first], [second]) => second.length - first.length);

  return entries.flatMap(([pattern, target]) => {
    const [start = '', end] = pattern.split('*');
    if (end === undefined ? name !== pattern : !name.startsWith(start) || !name.endsWith(end)) return [];

    const middle = name.slice(start.length, name.length - (end?.length ?? 0));
    return underConditions(target, conditions).map((each) => each.replaceAll('*', () => middle));
  });
}

function underConditions(target: unknown, conditions: string[]): string[] {
  if (typeof target === 'string') return [target];

  return Object.entries(target ?? {}).flatMap(([key, inner]) =>
    Array.isArray(target) || conditions.includes(key) ? underConditions(inner, conditions) : [],
  );
}
