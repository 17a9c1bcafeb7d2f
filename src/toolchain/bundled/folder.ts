import { readCommandFile } from '../../app/lookup/command-file.ts';
import type { Entry, Listing, Source } from '../../app/lookup/entry.ts';
import { summaryOf } from '../../app/lookup/summary.ts';
import { CuecardError } from '../../base/errors.ts';
import type { LoadedCommand } from '../../command/load.ts';
import type { CommandSpec } from '../../command/spec.ts';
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

    return record && record.isDirect !== false ? this.#entryOf(record) : undefined;
  }

  async hasGroup(name: string): Promise<boolean> {
    return !this.#modules.archive.under('command', `${this.#key}/ ${name}:`).next().done;
  }

  async list(): Promise<Listing> {
    const records = this.#modules.archive.under('command', `${this.#key}/ `);

    return { entries: Array.from(records, (record) => this.#entryOf(record)), failures: [] };
  }

  #entryOf(record: Records['command']): Entry {
    const { name, file, isDirect = true, takesArguments } = record;
    const { archive, paths } = this.#modules;
    const describe = async (): Promise<CommandSpec> => archive.get('spec', `${this.#key}/ ${name}`) as CommandSpec;
    const load = async (): Promise<LoadedCommand> => {
      const command = await readCommandFile(paths.pathOf(file), name);
      if (command?.spec.name === name) return command;

      throw new CuecardError('command_broken', `${file} does not define ${name}, as it did when it was bundled.`);
    };

    return { summary: summaryOf(record), origin: file, kind: 'file', isDirect, takesArguments, describe, load };
  }
}
