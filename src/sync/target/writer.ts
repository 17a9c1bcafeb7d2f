import type { SyncHandlerContext } from '../../app/config/sync-config.ts';
import { quote } from '../../base/wording.ts';
import type { Dialect, Session } from '../database/database.ts';
import { fit } from '../database/rows.ts';
import { join, named, sql } from '../database/sql.ts';
import { type Row, textOf } from '../values.ts';
import type { TargetTable } from './table.ts';

/** Writes the rows of one table, with SQL or through the application's `write` and `delete` handlers. */
export class Writer {
  readonly #dialect: Dialect;
  readonly #session: Session;
  readonly #target: TargetTable;

  constructor(dialect: Dialect, session: Session, target: TargetTable) {
    this.#dialect = dialect;
    this.#session = session;
    this.#target = target;
  }

  /** Translates the identifiers in foreign keys to local ids. `gap` describes one that had to stay null. */
  async translate(row: Row): Promise<{ row: Row; gap: string | undefined }> {
    const ids: [string, Row[string]][] = [];
    let gap: string | undefined;

    for (const { column, table, identifier, to, canWait, rows } of this.#target.lookups) {
      const value = row[column] ?? null;
      if (value === null) continue;

      const found = await rows.find(this.#session, { [identifier]: value });
      if (!found) gap = `${column} points at ${quote(textOf(value))} in ${table}, which is not here.`;
      if (!found && !canWait) throw new Error(gap);
      ids.push([column, found?.[to] ?? null]);
    }

    return { row: ids.length > 0 ? { ...row, ...Object.fromEntries(ids) } : row, gap };
  }

  /** Inserts a row, or updates the one with the key `existing`. */
  async write(row: Row, existing: Row | undefined): Promise<unknown> {
    const { entry, table, rows } = this.#target;
    if (entry.write) return entry.write({ ...row }, this.#context(existing));

    const keepsKey = existing && rows.keyText(existing) === rows.keyText(row);
    const columns = table.columns.filter(
      (column) => Object.hasOwn(row, column.name) && !column.isGenerated && !(keepsKey && rows.key.includes(column)),
    );
    const names = columns.map(({ name }) => named(name));
    const values = columns.map((column) => fit(this.#dialect, column, row[column.name] ?? null));
    if (!existing)
      return this.#session.query(
        sql`INSERT INTO ${named(table.name)} (${join(names)}) ${this.#dialect.overriding} VALUES (${join(values)})`,
      );

    const settings = names.map((name, index) => sql`${name} = ${values[index]}`);
    return (
      settings.length > 0 &&
      this.#session.query(sql`UPDATE ${named(table.name)} SET ${join(settings)} WHERE ${rows.matching(existing, null)}`)
    );
  }

  /** Reads the stored row back. It throws if the key has not survived, as the row could never be updated or deleted. */
  async readBack(key: Row): Promise<Row | undefined> {
    const row = await this.#target.rows.find(this.#session, key);
    if (!row && !this.#target.entry.write) throw new Error('The identifier does not keep its value in this table.');

    return row;
  }

  async delete(key: Row): Promise<unknown> {
    const { entry, table, rows } = this.#target;

    return entry.delete
      ? entry.delete({ ...key }, this.#context(key))
      : this.#session.query(sql`DELETE FROM ${named(table.name)} WHERE ${rows.matching(key, null)}`);
  }

  #context(existing: Row | undefined): SyncHandlerContext {
    const { platform, table } = this.#target;

    return { platform, table: table.name, existing, query: (text, values) => this.#session.native(text, values) };
  }
}
