import { hasCode, messageOf } from '../../base/errors.ts';
import { inheritOptions, inheritSpec } from '../../command/inherit.ts';
import type { OptionInput } from '../../command/inputs.ts';
import { type LoadedCommand, loadOptions } from '../../command/load.ts';
import type { CommandSpec, OptionSpec } from '../../command/spec.ts';
import { refuseConfig } from '../config/check.ts';
import { DeclaredSource } from './declared.ts';
import type { Directory } from './directory.ts';
import { type Entry, type Listing, type Source, wasRenamed } from './entry.ts';
import { commandOffer } from './offers.ts';
import { Selection } from './selection.ts';
import { type LookupContext, sourcesOf } from './sources.ts';
import { groupsOf } from './walk.ts';

/** Returns the built-in commands. Which of them are listed depends on the application's own commands. */
type BuiltIns = (own: Entry[]) => Promise<Entry[]>;

/** Finds an application's commands, and loads as few as it can. */
export class Catalogue {
  /** The options that the config gives to every command. */
  readonly options: OptionInput[];
  /** The name of a single-command program's command. */
  readonly onlyCommand: string | undefined;
  /** Told of each listing, which may have imported files, and of each command that is loaded. */
  observer: { onList(entries: Entry[]): void; onLoad(entry: Entry): void } | undefined;

  readonly #sources: Source[];
  readonly #builtIns: BuiltIns;
  readonly #selection: Selection;
  #latest: Directory | undefined;

  constructor(context: LookupContext, builtIns: BuiltIns) {
    const { config, home } = context;
    const only =
      config.command && commandOffer(config.command, 'config: command', home.name.replace(/^@.*\/|[^\w.-]/g, ''));

    this.onlyCommand = only?.name;
    this.#sources = [...(only ? [new DeclaredSource(() => [only])] : []), ...sourcesOf(context)];
    this.#builtIns = builtIns;
    this.#selection = new Selection(config);

    try {
      this.options = loadOptions(config.options ?? {});
    } catch (error) {
      refuseConfig(messageOf(error));
    }
  }

  get optionSpecs(): OptionSpec[] {
    return this.options.map(({ spec }) => spec);
  }

  /** Finds a command by the path or config entry that its name points to, without reading the index. */
  async findDirect(name: string): Promise<Entry | undefined> {
    for (const declaredName of this.#selection.declaredNames(name)) {
      for (const source of this.#sources) {
        const declared = await source.find(declaredName);
        const entry = declared && this.#selection.select(declared);
        if (entry?.summary.name === name) return entry;
      }
    }

    return undefined;
  }

  async hasDirectGroup(name: string): Promise<boolean> {
    for (const source of this.#sources) if (await source.hasGroup(name)) return true;

    return this.#selection.hasGroup(name);
  }

  /** All commands. It looks for changed files each time. */
  async directory(): Promise<Directory> {
    this.#latest = await this.#readDirectory();
    this.observer?.onList(this.#latest.entries);

    return this.#latest;
  }

  /** The last result of `directory()`. For built-ins such as `list`, whose own lookup has just refreshed it. */
  async latestDirectory(): Promise<Directory> {
    return this.#latest ?? this.directory();
  }

  /** Finds a command by its name or an alias, or rejects. Spaces may stand for colons. */
  async find(typed: string): Promise<Entry> {
    const name = joinWords(typed);
    const direct = await this.findDirect(name);
    if (direct) return direct;

    const directory = await this.directory();
    const entry = directory.get(name);
    if (!entry) throw directory.notFound(name);

    return entry;
  }

  /**
   * Like `find`, for `call()` and recorded runs: it also finds commands that the config renamed or left out by tag.
   * If `caller` belongs to a module, that module's command of the name wins over the application's.
   */
  async findAny(typed: string, caller?: Pick<LoadedCommand, 'module'>): Promise<Entry> {
    const name = joinWords(typed);
    const isNamed = ({ summary }: Entry): boolean => summary.name === name || summary.aliases.includes(name);

    for (const source of this.#sources.filter(({ module }) => module !== undefined && module === caller?.module)) {
      const sibling = (await source.find(name)) ?? (await source.list()).entries.find(isNamed);
      if (sibling) return sibling;
    }

    return this.find(name).catch(async (error: unknown) => {
      if (!hasCode(error, 'command_not_found') || this.#selection.isNeutral) throw error;

      const { entries, builtIns } = await this.#listDeclared();
      const isRenamed = (entry: Entry): boolean => this.#selection.change(entry, entry.summary).name === name;
      return [...entries, ...builtIns].find((entry) => isNamed(entry) || isRenamed(entry)) ?? Promise.reject(error);
    });
  }

  /** Loads a command, with the global options of its parents and of the application. */
  async load(entry: Entry): Promise<LoadedCommand> {
    const declared = entry.declared ?? entry;
    let command = await declared.load();
    this.observer?.onLoad(entry);

    for (const group of entry.kind === 'built-in' ? [] : groupsOf(command.spec.name)) {
      const parent = await this.#findParent(group, declared)
        .then((found) => found?.load())
        .catch(() => undefined);
      if (parent) command = inheritOptions(command, parent.options);
    }

    return inheritOptions({ ...command, spec: this.#selection.change(declared, command.spec) }, this.options);
  }

  /** The spec that `load` would give, from the index. */
  async describe(entry: Entry, directory: Directory): Promise<CommandSpec> {
    const declared = entry.declared ?? entry;
    let spec = await entry.describe();

    for (const group of entry.kind === 'built-in' ? [] : groupsOf(declared.summary.name)) {
      const isListed = this.#selection.isNeutral && declared.module === undefined;
      const parent = isListed ? directory.get(group) : await this.#findParent(group, declared).catch(() => undefined);
      const offered =
        parent?.isDirect && parent.summary.name === group ? await parent.describe().catch(() => undefined) : undefined;
      if (offered) spec = inheritSpec(spec, offered.options);
    }

    return inheritSpec(spec, this.optionSpecs);
  }

  /** Looks up the declared name, since a child's code relies on its parent's options. Broken parents are skipped. */
  async #findParent(name: string, child: Entry): Promise<Entry | undefined> {
    for (const source of this.#sources.filter(({ module }) => child.module === undefined || module === child.module)) {
      const entry = await source.find(name);
      if (entry) return entry;
    }

    return undefined;
  }

  async #readDirectory(): Promise<Directory> {
    const { entries, failures, helpers, builtIns } = await this.#listDeclared();
    const { Directory } = await import('./directory.ts');
    if (this.#selection.isNeutral) return new Directory({ entries, failures, helpers }, builtIns);

    const selected = (declared: Entry[]): Entry[] => declared.flatMap((entry) => this.#selection.select(entry) ?? []);
    const unmatched = this.#selection.failuresFor([...entries, ...builtIns]);

    // A name that the config gives wins, as it does in findDirect.
    const own = selected(entries).sort((first, second) => Number(wasRenamed(second)) - Number(wasRenamed(first)));

    return new Directory({ entries: own, failures: [...failures, ...unmatched], helpers }, selected(builtIns));
  }

  async #listDeclared(): Promise<Listing & { builtIns: Entry[] }> {
    const listings = [];
    for (const source of this.#sources) listings.push(await source.list());

    const entries = listings.flatMap((listing) => listing.entries);
    const failures = listings.flatMap((listing) => listing.failures);
    const helpers = listings.flatMap((listing) => listing.helpers ?? []);

    return { entries, failures, helpers, builtIns: await this.#builtIns(entries) };
  }
}

function joinWords(typed: string): string {
  return String(typed).trim().split(/\s+/).join(':');
}
