import { readCommandFile } from '../../app/lookup/command-file.ts';
import type { Entry, Listing, Source } from '../../app/lookup/entry.ts';
import type { LoadedCommand } from '../../command/load.ts';
import { CuecardError } from '../../errors.ts';
import type { Records } from './format.ts';
import type { Modules } from './modules.ts';

/** A commands folder as it was when it was bundled. A command is evaluated only by its entry's `load`. */
export class BundledFolder implements Source {
  readonly #key: string;
  readonly #modules: Modules;

  constructor(key: string, modules: Modules) {
    this.#key = key;
    this.#modules = modules;
  }

  async find(name: string): Promise<Entry | undefined> {
    const record = this.#modules.archive.get('command', `${this.#key}/ ${name}`);

    return record?.isDirect ? this.#entryOf(record) : undefined;
  }

  async hasGroup(name: string): Promise<boolean> {
    return !this.#modules.archive.under('command', `${this.#key}/ ${name}:`).next().done;
  }

  async list(): Promise<Listing> {
    const records = this.#modules.archive.under('command', `${this.#key}/ `);

    return { entries: Array.from(records, (record) => this.#entryOf(record)), faults: [] };
  }

  #entryOf({ file, isDirect, spec }: Records['command']): Entry {
    const load = async (): Promise<LoadedCommand> => {
      const command = await readCommandFile(this.#modules.places.pathOf(file), spec.name);
      if (command?.spec.name === spec.name) return command;

      throw new CuecardError('command_broken', `${file} does not define ${spec.name}, as it did when it was bundled.`);
    };

    return { summary: spec, origin: file, kind: 'file', isDirect, describe: async () => spec, load };
  }
}
