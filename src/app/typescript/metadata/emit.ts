// `emitDecoratorMetadata`, which esbuild lacks. The source gets one more decorator wherever TypeScript would emit
// metadata, on the same line. It does nothing unless a polyfill has defined `Reflect.metadata`.
//
// Without a type checker, a name may be a class or a mere type. So it is looked up while the code runs, and an imported
// one through a namespace import, which cannot fail for a missing export.
import fs from 'node:fs';
import type { CompileCache } from '../cache.ts';
import { locate } from '../locate.ts';
import { findPackage } from '../packages.ts';
import { COMPILED, isFile } from '../spellings.ts';
import type { Tsconfigs } from '../tsconfigs.ts';
import { type Plan, planMetadata, type TypeImport } from './plan.ts';

/** The packages that define `Reflect.metadata`, and one that brings such a package along. */
const POLYFILLS = ['reflect-metadata', '@abraham/reflection', 'core-js', 'typeorm'];
const PACKAGE = /^@?\w/;

const HELPERS = `
function __designMetadata(read) {
  return (target, key) => {
    if (typeof Reflect.metadata !== 'function') return;
    for (const [name, value] of Object.entries(read())) Reflect.metadata('design:' + name, value)(target, key);
  };
}
function __designType(read) {
  try {
    const value = read();
    if (typeof value === 'function') return value;
    const members = Object.keys(value).filter((name) => String(Number(name)) !== name).map((name) => typeof value[name]);
    if (new Set(members).size === 1) return { string: String, number: Number }[members[0]] ?? Object;
  } catch {}
  return Object;
}`;

const ADVICE = 'emitDecoratorMetadata gives Object for imported classes. Run "npm install reflect-metadata".';
const WARNING_NAMESPACE = `new Proxy({}, { get() { globalThis[Symbol.for('cuecard.metadata')] ??= !process.emitWarning('${ADVICE}'); } })`;

/** The source as it is, unless its tsconfig asks for metadata and it has decorators. */
export function withMetadata(file: string, source: string, tsconfigs: Tsconfigs, cache?: CompileCache): string {
  const options = tsconfigs.optionsOf(file);
  const isWanted = options.emitDecoratorMetadata && options.experimentalDecorators && /\.[cm]?tsx?$/.test(file);
  if (!isWanted || !/(?<!['"]|\* )@[\p{L}_$(]/u.test(source)) return source;

  const settings = { strictNullChecks: Boolean(options.strictNullChecks ?? options.strict) };
  const make = (): string => JSON.stringify(planMetadata(file, source, settings));
  const { decorators, imports }: Plan = JSON.parse(cache?.get(`metadata ${file}`, source, settings, make) ?? make());
  if (decorators.length === 0) return source;

  // Loading a file for its class changes the order of evaluation, so a program that cannot read metadata is spared it.
  const hasPolyfill = imports.length > 0 && POLYFILLS.some((name) => findPackage(name, file));
  const declarationOf = (imported: TypeImport): string => {
    if (!mayGiveValue(imported, file, tsconfigs)) return `;var ${imported.namespace};`;

    return hasPolyfill
      ? `;import * as ${imported.namespace} from ${JSON.stringify(imported.specifier)};`
      : `;var ${imported.namespace} = ${WARNING_NAMESPACE};`;
  };

  const insertions = [...decorators, ...imports.map((each) => ({ at: each.at, text: declarationOf(each) }))];
  const lastFirst = insertions.sort((one, other) => other.at - one.at);
  return lastFirst.reduce((code, { at, text }) => code.slice(0, at) + text + code.slice(at), source) + HELPERS;
}

/** False for a file of declarations, a package of types, and names that their file declares only as types. */
function mayGiveValue({ specifier, names }: TypeImport, importer: string, tsconfigs: Tsconfigs): boolean {
  if (process.getBuiltinModule(specifier)) return true;

  const { file, absent } = locate(specifier, { kind: 'import', importer, tsconfigs });
  // A path or an alias that leads nowhere is imported, so that it fails by its name and does not become Object.
  if (!file) return !PACKAGE.test(specifier) && !absent.some((each) => isFile(each.replace(/(\.[cm]?ts)$/, '.d$1')));
  if (/\.d\.[cm]?ts$/.test(file)) return false;
  if (!COMPILED.test(file)) return true;

  const source = fs.readFileSync(file, 'utf8');
  const declares = (keywords: string, name: string): boolean =>
    new RegExp(`\\b(?:${keywords})\\s+${name.replaceAll('$', '\\$')}(?![\\w$])`).test(source);

  return names.some((name) => !declares('interface|type', name) || declares('class|enum|const', name));
}
