import type { SyncEngine } from './engine.ts';
import type { Identifier } from './manage/records.ts';

const records = (): Promise<typeof import('./manage/records.ts')> => import('./manage/records.ts');

/** What an application can tell sync. Get it with `inject(Sync)` or `syncOf(application)`. */
export class Sync {
  readonly #open: () => Promise<SyncEngine>;

  /** @internal */
  constructor(open?: () => Promise<SyncEngine>) {
    if (!open) throw new TypeError('There is no Sync, because the config has no "sync". Run sync:install.');

    this.#open = open;
  }

  /** Reports a change that no trigger saw. The record's current row is sent, or it is deleted if it has gone. */
  async record(table: string, identifier: Identifier): Promise<void> {
    return (await records()).recordChange(await this.#open(), table, identifier);
  }

  /** From now on the record goes to these platforms, and is removed from the others. Its row must be committed. */
  async assign(table: string, identifier: Identifier, platforms: readonly string[]): Promise<void> {
    return (await records()).assign(await this.#open(), table, identifier, platforms);
  }

  /** The platforms that a record is assigned to. */
  async platformsOf(table: string, identifier: Identifier): Promise<string[]> {
    return (await (await records()).assignmentOf(await this.#open(), table, identifier)).platforms;
  }
}
