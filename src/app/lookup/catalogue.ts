import path from 'node:path';
import { fileURLToPath } from 'node:url';
import type { OptionInput } from '../../command/inputs.ts';
import { inheritOptions, inheritSpec, type LoadedCommand, loadOptions } from '../../command/load.ts';
import type { CommandSpec } from '../../command/spec.ts';
import { messageOf } from '../../errors.ts';
import { refuseConfig } from '../config/check.ts';
import type { Config } from '../config/config.ts';
import type { Home } from '../config/home.ts';
import { commandOffer, DeclaredSource, isLoader, offersOf, offersOfLoader } from './declared.ts';
import { Directory, groupsOf } from './directory.ts';
import type { Entry, Source } from './entry.ts';
import { FolderSource } from './folder.ts';

/** Gives the built-in commands. Which of them are listed depends on the application's own. */
type BuiltIns = (own: Entry[]) => Promise<Entry[]>;

/** Finds an application's commands, and loads as few as it can. */
export class Catalogue {
  /** The options that the config gives to every command. */
  readonly options: OptionInput[];
  /** The name of a single-command program's command. */
  readonly onlyCommand: string | undefined;

  readonly #sources: Source[];
  readonly #builtIns: BuiltIns;

  constructor(config: Config, home: Home, builtIns: BuiltIns) {
    const only =
      config.command && commandOffer(config.command, 'config: command', home.name.replace(/^@.*\/|[^\w.-]/g, ''));

    this.onlyCommand = only?.name;
    this.#sources = [...(only ? [new DeclaredSource(() => [only])] : []), ...sourcesOf(config, home)];
    this.#builtIns = builtIns;

    try {
      this.options = loadOptions(config.options ?? {});
    } catch (error) {
      refuseConfig(messageOf(error));
    }
  }

  /** Finds a command where its name says that it is, without the index. */
  async findDirect(name: string): Promise<Entry | undefined> {
    for (const source of this.#sources) {
      const entry = await source.find(name);
      if (entry) return entry;
    }

    return undefined;
  }

  async hasDirectGroup(name: string): Promise<boolean> {
    for (const source of this.#sources) if (await source.hasGroup(name)) return true;

    return false;
  }

  /** All commands. It looks for changed files each time. */
  async directory(): Promise<Directory> {
    const listings = [];
    for (const source of this.#sources) listings.push(await source.list());

    return new Directory(listings, await this.#builtIns(listings.flatMap(({ entries }) => entries)));
  }

  /** Finds a command by its name or an alias, or rejects. Spaces may stand for colons. */
  async find(typed: string): Promise<Entry> {
    const name = String(typed).trim().split(/\s+/).join(':');
    const direct = await this.findDirect(name);
    if (direct) return direct;

    const directory = await this.directory();
    const entry = directory.get(name);
    if (!entry) throw directory.notFound(name);

    return entry;
  }

  /** Loads a command, with the global options of its parents and of the application. */
  async load(entry: Entry): Promise<LoadedCommand> {
    let command = await entry.load();

    for (const group of entry.kind === 'built-in' ? [] : groupsOf(command.spec.name)) {
      // A broken parent is reported when it is run or listed, and its children still work.
      const parent = await this.findDirect(group)
        .then((found) => found?.load())
        .catch(() => undefined);
      if (parent) command = inheritOptions(command, parent.options);
    }

    return inheritOptions(command, this.options);
  }

  /** The spec that `load` would give, from the index. */
  async describe(entry: Entry, directory: Directory): Promise<CommandSpec> {
    let spec = await entry.describe();

    for (const group of entry.kind === 'built-in' ? [] : groupsOf(spec.name)) {
      const parent = directory.get(group);
      const offered =
        parent?.isDirect && parent.summary.name === group ? await parent.describe().catch(() => undefined) : undefined;
      if (offered) spec = inheritSpec(spec, offered.options);
    }

    return inheritSpec(
      spec,
      this.options.map((option) => option.spec),
    );
  }
}

/** Neighbouring entries that are neither folders nor loaders share one source, so a lookup need not ask each. */
function sourcesOf({ commands, command }: Config, home: Home): Source[] {
  if (!commands) return command ? [] : [new FolderSource(path.join(home.root, 'commands'), home, true)];

  const sources: Source[] = [];
  let gathering: ReturnType<typeof offersOf> | undefined;

  for (const [index, entry] of commands.entries()) {
    const origin = `config: commands[${index}]`;
    const isFolder = typeof entry === 'string' || entry instanceof URL;

    if (isFolder || isLoader(entry)) {
      gathering = undefined;
      sources.push(
        isFolder
          ? new FolderSource(folderOf(entry, home), home, false)
          : new DeclaredSource(() => offersOfLoader(entry, origin)),
      );
      continue;
    }

    const offers = gathering ?? [];
    if (!gathering) sources.push(new DeclaredSource(() => offers));
    gathering = offers;
    offers.push(...offersOf(entry, origin));
  }

  return sources;
}

function folderOf(entry: string | URL, { root }: Home): string {
  return path.resolve(root, String(entry).startsWith('file:') ? fileURLToPath(entry) : String(entry));
}
