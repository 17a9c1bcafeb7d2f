import fs from 'node:fs';
import path from 'node:path';
import { CuecardError } from '../../base/errors.ts';
import type { LoadedCommand } from '../../command/load.ts';
import type { CommandSpec } from '../../command/spec.ts';
import type { Home } from '../config/home.ts';
import { EXTENSIONS, isIgnored, nameOfPath, readCommandFile, shownPath } from './command-file.ts';
import type { Entry, Listing } from './entry.ts';
import { type Row, readIndex, saveIndex } from './saved-index.ts';
import { readStamp, Stamper, statOf } from './stamps.ts';
import { type Brief, briefOf, summaryOf } from './summary.ts';

const MAX_DEPTH = 16;

/** The specs of a folder's commands. A file is imported only if it has changed since the index was saved. */
export class FolderIndex {
  readonly #folder: string;
  readonly #home: Home;
  readonly #specOfSaved: (relative: string) => CommandSpec | undefined;
  /** The specs of the files that this process has imported itself. */
  readonly #specs = new WeakMap<Row, CommandSpec | undefined>();
  #known: Map<string, Row>;

  constructor(folder: string, home: Home) {
    const saved = readIndex(home);

    this.#folder = folder;
    this.#home = home;
    this.#specOfSaved = (relative) => saved.specs()[folder]?.[relative];
    this.#known = new Map(saved.rows[folder]?.map((row) => [row.relative, row]));
  }

  async list(): Promise<Listing> {
    if (!statOf(this.#folder)?.isDirectory()) {
      const error = new CuecardError('config_invalid', `There is no commands folder at ${shownPath(this.#folder)}.`);
      return { entries: [], failures: [{ name: '', error }] };
    }

    const stamper = new Stamper();
    const listing: Listing = { entries: [], failures: [], helpers: [] };
    const current = new Map<string, Row>();
    const shownStart = shownPath(this.#fileOf('_')).slice(0, -1);
    let hasNew = false;

    for (const relative of filesIn(this.#folder)) {
      try {
        const known = this.#known.get(relative);
        const row = known && this.#isCurrent(known, stamper) ? known : await this.#read(relative, stamper);
        hasNew ||= row !== known;
        current.set(relative, row);
        if (row.brief) listing.entries.push(this.#entryOf(row, row.brief, shownStart + relative));
        else listing.helpers?.push([nameOfPath(relative), shownStart + relative]);
      } catch (error) {
        // Failures are not saved in the index: the cause may be outside the file, such as a missing package.
        listing.failures.push({ name: nameOfPath(relative), error: error as Error });
      }
    }

    const hasChanged = hasNew || current.size !== this.#known.size;
    this.#known = current;
    if (hasChanged) this.#save(stamper);

    return listing;
  }

  #fileOf(relative: string): string {
    return this.#folder + path.sep + relative;
  }

  #isCurrent({ relative, stamp, imports }: Row, stamper: Stamper): boolean {
    return readStamp(this.#fileOf(relative)) === stamp && (!imports || stamper.areCurrent(imports));
  }

  #specOf(row: Row): CommandSpec | undefined {
    return this.#specs.has(row) ? this.#specs.get(row) : this.#specOfSaved(row.relative);
  }

  async #read(relative: string, stamper: Stamper): Promise<Row> {
    const file = this.#fileOf(relative);
    const spec = (await readCommandFile(file, nameOfPath(relative)))?.spec;
    const { [file]: stamp = '', ...others } = { ...stamper.absencesOf(file), ...stamper.stampsOf(file) };
    const imports = Object.keys(others).length > 0 ? others : undefined;

    const row = { relative, stamp, imports, brief: spec && briefOf(spec) };
    this.#specs.set(row, spec);
    return row;
  }

  #entryOf(row: Row, brief: Brief, origin: string): Entry {
    const ownName = nameOfPath(row.relative);
    const load = async (): Promise<LoadedCommand> => {
      const command = await readCommandFile(this.#fileOf(row.relative), ownName);
      if (command?.spec.name === brief.name) return command;

      const fix = 'Save the file again to refresh the index.';
      throw new CuecardError('command_broken', `${origin} no longer defines ${brief.name}. ${fix}`);
    };

    return {
      summary: summaryOf(brief),
      origin,
      kind: 'file',
      isDirect: ownName === brief.name,
      takesArguments: brief.takesArguments,
      describe: async () => this.#specOf(row) as CommandSpec,
      load,
    };
  }

  #save(stamper: Stamper): void {
    const rows = [...this.#known.values()].filter(({ relative, imports = {} }) =>
      stamper.predateProcess([this.#fileOf(relative), ...Object.keys(imports).filter((file) => imports[file])]),
    );

    saveIndex(this.#home, this.#folder, rows, Object.fromEntries(rows.map((row) => [row.relative, this.#specOf(row)])));
  }
}

/** The source files under a folder, as relative paths in a fixed order. */
export function filesIn(folder: string, depth = 0): string[] {
  if (depth > MAX_DEPTH) return [];

  const items = fs.readdirSync(folder, { withFileTypes: true }).filter(({ name }) => !isIgnored(name));
  return items
    .sort((first, second) => (first.name < second.name ? -1 : 1))
    .flatMap((item) => {
      const inner = folder + path.sep + item.name;
      const isFolder = item.isSymbolicLink() ? statOf(inner)?.isDirectory() : item.isDirectory();
      if (isFolder) return filesIn(inner, depth + 1).map((file) => item.name + path.sep + file);

      return EXTENSIONS.includes(item.name.slice(item.name.lastIndexOf('.'))) ? item.name : [];
    });
}
