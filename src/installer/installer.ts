import { resolvePath } from '../app/lookup/sources.ts';
import type { AppRuntime } from '../app/runtime.ts';
import { CuecardError } from '../base/errors.ts';
import type { CommandSource, Definition } from '../command/definition.ts';
import { INTERNALS, type Internals, type RunHost } from '../run/index.ts';
import { InstallerFlow } from './flow.ts';
import { Installation } from './installation.ts';
import type { Page } from './page.ts';
import { loadPages, type PageStep } from './pages.ts';

/** A command's definition, with the pages in place of its code. Paths are relative to the config. */
export interface InstallerDefinition
  extends Omit<Definition, 'back' | 'isolated' | 'history' | 'idempotent' | 'retry' | 'concurrency' | 'traits'> {
  /** A folder in which each file default-exports a page, or the pages themselves. */
  pages: string | URL | readonly Page[];
  /** Written at the end. While it exists, the installer is closed. It is `.installed` by default. */
  lockFile?: string | URL;
}

const lockFiles = new WeakMap<object, string | URL>();

/**
 * Makes a flow out of pages, with Next, Back and Reset. After it has completed once, it refuses to run.
 * @example
 * ```ts
 * import { defineInstaller } from 'cuecard/installer';
 * export default defineInstaller({ signature: 'install', pages: new URL('../pages/', import.meta.url) });
 * ```
 */
export function defineInstaller(given: InstallerDefinition): CommandSource {
  const { pages, lockFile = '.installed', ...rest } = given ?? {};
  if (!isPath(pages) && !(Array.isArray(pages) && pages.length > 0)) refuse('"pages": a folder, or a list of pages');
  if (!isPath(lockFile)) refuse('a path as its "lockFile"');

  let placed: PageStep[] | undefined;

  // Pages are imported only for a run, so that help and completion evaluate none.
  async function loadSteps(host: RunHost): Promise<void> {
    placed ??= await loadPages(isPath(pages) ? resolvePath((host as AppRuntime).home.root, pages) : pages);
    InstallerFlow.addSteps(Installer.prototype, placed);
  }

  const internals: Internals = {
    codeFolder: isPath(pages) ? pages : undefined,
    loadSteps,
    async continueEarlier(host, { command, client }) {
      await loadSteps(host);

      return new Installation(host as AppRuntime, command.spec.name, lockFile).continueWith(client);
    },
  };

  class Installer extends InstallerFlow {
    static readonly definition: Definition = { ...rest, back: true, isolated: true };

    constructor() {
      super(placed ?? [], lockFile);
    }
  }

  lockFiles.set(Installer, lockFile);
  return Object.assign(Installer, { [INTERNALS]: internals });
}

export function lockFileOf(source: CommandSource): string | URL | undefined {
  return lockFiles.get(source);
}

function isPath(value: unknown): value is string | URL {
  return (typeof value === 'string' && value !== '') || value instanceof URL;
}

function refuse(what: string): never {
  throw new CuecardError('definition_invalid', `defineInstaller() needs ${what}.`);
}
