import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { steadyNow } from '../base/clock.ts';
import { messageOf } from '../base/errors.ts';
import { bundle } from './bundle.ts';

type Exports = Record<string, unknown>;

const TYPESCRIPT = /\.[cm]?tsx?$/;

const importTimes = new Map<string, number>();
let typeScriptSupport: Promise<void> | undefined;

/** The first file that was imported, which is the config where there is one. The project's tsconfig is found by it. */
export let entry: string | undefined;

/** Imports a user's file, in JavaScript or TypeScript, as an ES module or as CommonJS. */
export async function importFile(file: string): Promise<Exports> {
  if (bundle) return bundle.importFile(file);

  entry ??= file;
  if (TYPESCRIPT.test(file)) await registerTypeScript();

  const start = steadyNow();
  const exported: Exports = await import(pathToFileURL(file).href);
  if (!importTimes.has(file)) importTimes.set(file, steadyNow() - start);

  const inner = exported.default;

  // TypeScript in a CommonJS package has its exports one level down.
  return typeof inner === 'object' && inner !== null && '__esModule' in inner ? (inner as Exports) : exported;
}

/** Lets this process import TypeScript from now on. */
export function registerTypeScript(): Promise<void> {
  typeScriptSupport ??= import('./typescript/register.ts').then((loader) => loader.supportTypeScript(entry));

  return typeScriptSupport;
}

/** Whether there is such a file of config or settings. A bundle has only those that it was made with. */
export function hasConfigFile(file: string): boolean {
  return bundle ? bundle.hasConfig(file) : fs.existsSync(file);
}

/** The milliseconds that a file's first import took. */
export function importTimeOf(file: string): number | undefined {
  return importTimes.get(path.resolve(file));
}

/** Why a file could not be imported, in one message. */
export function importProblem(error: unknown): string {
  const message = messageOf(error).trim();
  if (!message.includes('Cannot use import statement outside a module')) return message;

  return 'It is read as CommonJS. Rename it to .mjs, or set "type": "module" in package.json.';
}
