// Makes this process able to load TypeScript.
import fs from 'node:fs';
import Module from 'node:module';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { attempt, explainAbsence } from '../../base/errors.ts';
import { Compiler } from './compiler.ts';
import { delegate } from './delegation.ts';
import { type Context, ImportHooks, type Loaded, type Resolved } from './import-hooks.ts';
import { hookRequire } from './require-hooks.ts';
import type { ThreadData } from './thread.ts';
import { projectOf, Tsconfigs } from './tsconfigs.ts';

type Hook<Result> = (name: string, context: Context, next: (name: string, context: Context) => Result) => Result;

const { registerHooks } = Module as { registerHooks?(hooks: { resolve: Hook<Resolved>; load: Hook<Loaded> }): void };
const DIST = path.dirname(fileURLToPath(import.meta.url));
const THREAD = path.join(DIST, 'typescript-thread.js');

/** Node's own type stripping refuses enums and files under node_modules, so this serves on every version alike. */
export async function supportTypeScript(entry: string | undefined): Promise<void> {
  // Both run TypeScript themselves. Deno has hooks, but with any for loading, require() gives an empty object for JSON.
  if (process.versions.bun || process.versions.deno) return;
  // Under tsx, one loader has to see all files. One that is not the project's, as with npx, has all its hooks in place.
  if (isUnderTsx()) return registerTsx().catch(() => {});
  // Another bundler takes this code in without the thread's file and without esbuild's binary.
  if (!fs.existsSync(THREAD)) return registerTsx().catch(registerInstalledCopy);

  const project = projectOf(entry);
  const tsconfigs = new Tsconfigs(project);
  const compiler = new Compiler(tsconfigs, DIST);

  process.setSourceMapsEnabled(true);
  hookRequire(tsconfigs, compiler);
  if (!registerHooks || hasLoaderFlag()) {
    Module.register<ThreadData>(pathToFileURL(THREAD), { data: { project, dist: DIST } });
    return;
  }

  const hooks = new ImportHooks({ tsconfigs, compiler, dist: DIST, reducesRequire: hooksReduceRequire() });
  registerHooks({
    resolve: (specifier, context, next) =>
      isRequire(context)
        ? next(specifier, context)
        : delegate(hooks.resolve(specifier, context), (each) => next(each, context)),
    load: (url, context, next) =>
      isRequire(context) ? next(url, context) : delegate(hooks.load(url, context), (each) => next(url, each)),
  });
}

function isUnderTsx(): boolean {
  return Boolean((globalThis as Record<symbol, unknown>)[Symbol.for('tsx:global-cjs-loader-count')]);
}

async function registerTsx(): Promise<void> {
  const absent = explainAbsence('command_broken', 'TypeScript cannot be loaded from inside this program.', 'tsx');
  const modules = await import('tsx/esm/api').catch(absent);
  const commonJs = await import('tsx/cjs/api').catch(absent);

  commonJs.register();
  modules.register();
}

async function registerInstalledCopy(withoutTsx: unknown): Promise<void> {
  const file = attempt(() => Module.createRequire(import.meta.url).resolve('cuecard/register'));
  if (!file) throw withoutTsx;

  await import(pathToFileURL(file).href);
}

/** Such a loader, as Yarn's for Plug'n'Play, has started the thread already, and works best with hooks beside it. */
function hasLoaderFlag(): boolean {
  return /--(?:experimental-)?loader\b/.test(`${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS}`);
}

/** Fixed in Node 22.22.3, 24.11.1 and 25.1. */
function hooksReduceRequire(): boolean {
  const [major = 0, minor = 0, patch = 0] = process.versions.node.split('.').map(Number);
  const fixedIn: Record<number, number> = { 22: 22_003, 23: Infinity, 24: 11_001, 25: 1000 };

  return minor * 1000 + patch < (fixedIn[major] ?? 0);
}

/** These hooks see require() too, which `hookRequire` has dealt with. */
function isRequire({ conditions = [] }: Context): boolean {
  const all = [...conditions];

  return all.includes('require') && !all.includes('import');
}
