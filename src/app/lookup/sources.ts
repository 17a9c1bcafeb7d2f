// The places that an application's commands come from, in the order in which they are asked.
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import type { CommandSpec } from '../../command/spec.ts';
import { bundle } from '../bundle.ts';
import type { CommandEntry, Config } from '../config/config.ts';
import type { Home } from '../config/home.ts';
import type { Module } from '../config/module.ts';
import { sourceFileOf } from '../config/source-file.ts';
import { DeclaredSource } from './declared.ts';
import type { Entry, Source } from './entry.ts';
import { FolderSource } from './folder.ts';
import { isLoader, type Offer, offersOf, offersOfLoader } from './offers.ts';

export interface LookupContext {
  config: Config;
  home: Home;
  modules: readonly Module[];
}

/** The application's own come first, and a module's before those of its imports. */
export function sourcesOf({ config: { commands, command }, home, modules }: LookupContext): Source[] {
  const usual = command ? [] : [folderSource(path.join(home.root, 'commands'), home, true)];
  const own = commands ? listedSources(commands, 'config', home.root, home) : usual;
  const ofModule = (module: Module): Source[] =>
    listedSources(module.commands ?? [], `module ${module.name}`, rootOf(module, home), home).map((source) =>
      inModule(source, module),
    );

  return [...own, ...modules.toReversed().flatMap(ofModule)];
}

/** What a module's paths are relative to. */
export function rootOf(module: Module, home: Home): string {
  const sourceFile = sourceFileOf(module);

  return sourceFile ? path.dirname(sourceFile) : home.root;
}

export function resolvePath(root: string, location: string | URL): string {
  return path.resolve(root, String(location).startsWith('file:') ? fileURLToPath(location) : String(location));
}

/** Adjacent entries that are neither folders nor loaders share one source, which makes a lookup among them one step. */
function listedSources(entries: readonly CommandEntry[], owner: string, root: string, home: Home): Source[] {
  const sources: Source[] = [];
  let shared: Offer[] | undefined;

  for (const [index, entry] of entries.entries()) {
    const origin = `${owner}: commands[${index}]`;

    if (typeof entry === 'string' || entry instanceof URL) {
      sources.push(folderSource(resolvePath(root, entry), home, false));
      shared = undefined;
    } else if (isLoader(entry)) {
      sources.push(new DeclaredSource(() => offersOfLoader(entry, origin, home)));
      shared = undefined;
    } else {
      const offers: Offer[] = shared ?? [];
      if (!shared) sources.push(new DeclaredSource(() => offers));
      shared = offers;
      offers.push(...offersOf(entry, origin));
    }
  }

  return sources;
}

function folderSource(folder: string, home: Home, isOptional: boolean): Source {
  return bundle?.commandFolder(folder) ?? new FolderSource(folder, home, isOptional);
}

function inModule(source: Source, { name: module, tags = [] }: Module): Source {
  const tagged = (spec: CommandSpec): CommandSpec => ({ ...spec, tags: [...new Set([...tags, ...spec.tags])] });
  const own = (entry: Entry): Entry => ({
    ...entry,
    module,
    summary: tagged(entry.summary),
    describe: async () => tagged(await entry.describe()),
    load: () => entry.load().then((command) => ({ ...command, module, spec: tagged(command.spec) })),
  });

  return {
    module,
    isFolder: source.isFolder,
    find: (name) => source.find(name).then((entry) => entry && own(entry)),
    hasGroup: (name) => source.hasGroup(name),
    list: () => source.list().then((listing) => ({ ...listing, entries: listing.entries.map(own) })),
  };
}
