import path from 'node:path';
import { CuecardError, messageOf } from '../../base/errors.ts';
import { Command, FlowCommand } from '../../command/define.ts';
import { isCommandSource, type LoadedCommand, loadCommand } from '../../command/load.ts';
import { bundle } from '../bundle.ts';
import { importFile, importProblem } from '../import-file.ts';

export const EXTENSIONS = ['.js', '.ts', '.mjs', '.mts', '.cjs', '.cts'];

/** Tests, type declarations, and names that start with a dot or an underscore are not commands. */
export function isIgnored(name: string): boolean {
  return /^[._]|^node_modules$|\.(test|spec|d)(\.[cm]?[jt]s)?$/.test(name);
}

/** The name that a file's path gives it: `db/seed.ts` and `db/seed/index.ts` are `db:seed`. */
export function nameOfPath(relative: string): string {
  const name = relative.slice(0, relative.lastIndexOf('.')).replaceAll(path.sep, ':');

  return name.endsWith(':index') ? name.slice(0, -':index'.length) : name;
}

/** A path as messages show it. */
export function shownPath(file: string): string {
  const relative = path.relative(process.cwd(), file);

  return bundle?.sourcePath(file) ?? (relative.startsWith('..') || !relative ? file : relative);
}

/** The command that a file default-exports. Undefined for a file of helpers, which exports none. */
export async function readCommandFile(file: string, fallbackName: string): Promise<LoadedCommand | undefined> {
  const exported = await importFile(file).catch((cause: unknown) => {
    throw new CuecardError('command_broken', `${shownPath(file)} cannot be loaded: ${importProblem(cause)}`, { cause });
  });

  if (!isCommandSource(exported.default)) return refuseNearMiss(file, exported);
  try {
    return loadCommand(exported.default, fallbackName);
  } catch (error) {
    throw new CuecardError('definition_invalid', `${messageOf(error)} (${shownPath(file)})`);
  }
}

function refuseNearMiss(file: string, exported: Record<string, unknown>): undefined {
  const refuse = (problem: string): never => {
    throw new CuecardError('command_broken', `${shownPath(file)} ${problem}`);
  };
  const main = exported.default;
  const named = Object.keys(exported).find((name) => isCommandSource(exported[name]));

  if (named)
    refuse(`exports the command ${named} by name. Make it the default export, or start the file's name with "_".`);
  const base = typeof main === 'function' ? Object.getPrototypeOf(main) : undefined;
  if (base === Command || base === FlowCommand)
    refuse(`extends ${base.name} itself. Call it with a definition: extends ${base.name}({ signature: '…' })`);
  if (typeof main !== 'object' || main === null) return undefined;
  if ('configure' in main && 'handle' in main) refuse('exports a builder. End it with .handle().');
  if ('handle' in main) refuse('exports a plain object. Wrap it in defineCommand().');

  return undefined;
}
