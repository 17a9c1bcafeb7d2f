import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import type { LoadedCommand } from '../../command/load.ts';
import type { CommandSpec } from '../../command/spec.ts';
import { CuecardError } from '../../errors.ts';
import type { Home } from '../config/home.ts';
import { EXTENSIONS, isIgnored, nameOfPath, readCommandFile, shownPath } from './command-file.ts';
import type { Entry, Listing } from './entry.ts';
import { Stamper, type Stamps, statOf } from './stamps.ts';

/** What a file held when it had these stamps. The spec is null for a file of helpers. */
interface Indexed {
  stamps: Stamps;
  spec: CommandSpec | null;
}

/** The saved index of all of an application's folders. `reader` stamps the build of Cuecard that wrote it. */
interface Saved {
  reader: string;
  folders: Record<string, Record<string, Indexed>>;
}

const DEEPEST_FOLDER = 16;

/** The specs of a folder's commands. A file is imported only if it has changed since the index was saved. */
export class FolderIndex {
  readonly #folder: string;
  readonly #home: Home;
  #known: Map<string, Indexed>;

  constructor(folder: string, home: Home) {
    this.#folder = folder;
    this.#home = home;
    this.#known = new Map(Object.entries(this.#readSaved().folders[folder] ?? {}));
  }

  async list(): Promise<Listing> {
    if (!statOf(this.#folder)?.isDirectory()) {
      const error = new CuecardError('config_invalid', `There is no commands folder at ${shownPath(this.#folder)}.`);
      return { entries: [], faults: [{ name: '', error }] };
    }

    const stamper = new Stamper();
    const listing: Listing = { entries: [], faults: [] };
    const current = new Map<string, Indexed>();

    for (const relative of filesIn(this.#folder)) {
      try {
        const known = this.#known.get(relative);
        const indexed = known && stamper.areCurrent(known.stamps) ? known : await this.#read(relative, stamper);
        current.set(relative, indexed);
        if (indexed.spec) listing.entries.push(this.#entryOf(relative, indexed.spec));
      } catch (error) {
        // A fault is not remembered: its cause may lie elsewhere, as a missing package does.
        listing.faults.push({ name: nameOfPath(relative), error: error as Error });
      }
    }

    const hasChanged =
      current.size !== this.#known.size || [...current].some(([file, indexed]) => this.#known.get(file) !== indexed);
    this.#known = current;
    if (hasChanged) this.#save(stamper);

    return listing;
  }

  async #read(relative: string, stamper: Stamper): Promise<Indexed> {
    const file = path.join(this.#folder, relative);
    const command = await readCommandFile(file, nameOfPath(relative));

    return { stamps: stamper.stampsOf(file), spec: command?.spec ?? null };
  }

  #entryOf(relative: string, spec: CommandSpec): Entry {
    const file = path.join(this.#folder, relative);
    const load = async (): Promise<LoadedCommand> => {
      const command = await readCommandFile(file, nameOfPath(relative));
      if (command?.spec.name === spec.name) return command;

      throw new CuecardError(
        'command_broken',
        `${shownPath(file)} no longer defines ${spec.name}. Save the file again to refresh the index.`,
      );
    };

    return {
      summary: spec,
      origin: shownPath(file),
      kind: 'file',
      isDirect: nameOfPath(relative) === spec.name,
      describe: async () => spec,
      load,
    };
  }

  #readSaved(): Saved {
    const reader = String(statOf(fileURLToPath(import.meta.url))?.ctimeMs);

    try {
      const saved: Saved = JSON.parse(fs.readFileSync(path.join(this.#home.folder, 'commands.json'), 'utf8'));
      if (saved.reader === reader) return saved;
    } catch {
      // It is made again.
    }

    return { reader, folders: {} };
  }

  #save(stamper: Stamper): void {
    const saved = this.#readSaved();
    saved.folders[this.#folder] = Object.fromEntries(
      [...this.#known].filter(([, { stamps }]) => stamper.predateProcess(stamps)),
    );

    try {
      const file = path.join(this.#home.makeFolder(), 'commands.json');
      fs.writeFileSync(`${file}.${process.pid}`, JSON.stringify(saved));
      fs.renameSync(`${file}.${process.pid}`, file);
    } catch {
      // Without a saved index, listing is only slower.
    }
  }
}

/** The source files under a folder, as relative paths in a fixed order. */
export function filesIn(folder: string, depth = 0): string[] {
  if (depth > DEEPEST_FOLDER) return [];

  const items = fs.readdirSync(folder, { withFileTypes: true }).filter(({ name }) => !isIgnored(name));
  return items
    .sort((first, second) => (first.name < second.name ? -1 : 1))
    .flatMap((item) => {
      const inner = path.join(folder, item.name);
      const isFolder = item.isSymbolicLink() ? statOf(inner)?.isDirectory() : item.isDirectory();
      if (isFolder) return filesIn(inner, depth + 1).map((file) => path.join(item.name, file));

      return EXTENSIONS.includes(path.extname(item.name)) ? [item.name] : [];
    });
}
