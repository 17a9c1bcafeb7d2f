import { didYouMean, quote } from '../../base/wording.ts';
import { type Column, columnOf, type Table } from '../database/database.ts';
import { refuse, type SyncEngine } from '../engine.ts';
import type { Progress, Sync } from '../state/model.ts';
import { chooseKey, findColumn } from './key.ts';
import { streamIdOf } from './stream.ts';

/** The source's tables and syncs at one moment, and what a sync says about each table. */
export class Schema {
  readonly engine: SyncEngine;
  readonly salt: string;
  /** The syncs whose source is this platform. */
  readonly syncs: Sync[];
  readonly progress: Map<string, Progress>;

  readonly #tables = new Map<string, Promise<Table | undefined>>();

  static async read(engine: SyncEngine): Promise<Schema> {
    const { salt, sync, progress } = await engine.documents.read('salt', 'sync', 'progress');
    const own = [...sync.values()].filter(({ source }) => source === engine.settings.platform);

    return new Schema(engine, salt.get('') ?? '', own, progress);
  }

  private constructor(engine: SyncEngine, salt: string, syncs: Sync[], progress: Map<string, Progress>) {
    this.engine = engine;
    this.salt = salt;
    this.syncs = syncs;
    this.progress = progress;
  }

  maySend(name: string): boolean {
    return this.engine.settings.send.some(({ table }) => table === name);
  }

  table(name: string): Promise<Table | undefined> {
    const { database } = this.engine;
    if (!this.#tables.has(name)) this.#tables.set(name, database.dialect.describe(database, name));

    return this.#tables.get(name) as Promise<Table | undefined>;
  }

  async sentTable(name: string, field = 'table'): Promise<Table> {
    const { send, platform } = this.engine.settings;
    const sendable = send.map(({ table }) => table);
    const hint = didYouMean(name, sendable) || ' Add it there to let it leave.';
    if (!this.maySend(name)) refuse(`${quote(name)} is not in sync.send in the config of ${platform}.${hint}`, field);

    return (await this.table(name)) ?? refuse(`The database of ${platform} has no table ${quote(name)}.`, field);
  }

  /** `sync` is undefined for a table that no sync sends. */
  keyOf(table: Table, sync: Sync | undefined): Column[] {
    const asked = sync?.table === table.name ? sync.identifier : [];
    const earlier = sync && this.progress.get(streamIdOf(sync, table.name));
    const pinned = earlier?.asked.length === 0 ? earlier.key : undefined;

    return chooseKey(table, { asked, pinned, identifiers: this.engine.settings.identifiers });
  }

  namesOf(table: Table, sync: Sync | undefined): Map<string, string> {
    const pairs = Object.entries(sync?.map ?? {}).flatMap(([from, to]) => {
      const name = sync && this.#columnName(table, sync, from);

      return name ? [[findColumn(table, name, 'map').name, to] as const] : [];
    });

    return new Map(pairs);
  }

  /** An unknown column is an error, not ignored: after a rename, its data would be sent under the new name. */
  excludedOf(table: Table, sync: Sync): string[] {
    const names = sync.exclude.flatMap((given) => this.#columnName(table, sync, given) ?? []);

    return names.map((name) => findColumn(table, name, 'exclude').name);
  }

  /** A related table's column is written `table.column`. Undefined if it is another table's. */
  #columnName(table: Table, sync: Sync, given: string): string | undefined {
    const owner = sync.related.find((name) => given.startsWith(`${name}.`));
    if (table.name === sync.table) return owner && !columnOf(table, given) ? undefined : given;

    return owner === table.name ? given.slice(owner.length + 1) : undefined;
  }
}
