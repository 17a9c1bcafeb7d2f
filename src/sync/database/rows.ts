import { chunksOf, type Row, textOf, type Value } from '../values.ts';
import type { Column, Dialect, Session } from './database.ts';
import { allOf, join, named, raw, type Sql, sql } from './sql.ts';

/** The alias of the table that is read. */
export const ROW = 't';

const KEYS_PER_QUERY = 250;
const ZONED_TIME = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d(?::\d\d)?)(\.\d+)? ?(?:Z|([+-]\d\d):?(\d\d)?)$/i;

/** Reads some columns of a table, and finds rows by their key. */
export class Rows {
  readonly dialect: Dialect;
  readonly key: readonly Column[];

  readonly #columns: readonly Column[];
  readonly #from: Sql;
  readonly #select: Sql;

  constructor(dialect: Dialect, table: string, key: readonly Column[], others: readonly Column[] = []) {
    this.key = key;
    this.dialect = dialect;
    this.#columns = [...new Set([...key, ...others])];

    const selected = this.#columns.map(
      (column, index) => sql`${dialect.select(column, named(column.name, ROW))} AS ${raw(`c${index}`)}`,
    );
    this.#from = sql`FROM ${named(table)} ${raw(ROW)}`;
    this.#select = sql`SELECT ${join(selected)} ${this.#from}`;
  }

  async where(session: Session, condition: Sql): Promise<Row[]> {
    const found = await session.query(sql`${this.#select} WHERE ${condition}`);

    return found.map((row) =>
      Object.fromEntries(
        this.#columns.map((column, index) => [column.name, this.dialect.decode(column, row[`c${index}`])]),
      ),
    );
  }

  /** Finds the row with exactly this key. A match that only the collation makes, as by case, does not count. */
  async find(session: Session, key: Row, ...conditions: Sql[]): Promise<Row | undefined> {
    const found = await this.where(session, allOf([this.matching(key), ...conditions]));

    return found.find((row) => this.keyText(row) === this.keyText(key));
  }

  /** Looks up many keys, and returns a summary of each row that exists, by its `keyText`. */
  async findAll(session: Session, keys: readonly Row[], summarize: (row: Row) => string): Promise<Map<string, string>> {
    const found = new Map<string, string>();

    for (const chunk of chunksOf(keys, KEYS_PER_QUERY)) {
      const matches = chunk.map((key) => this.matching(key));
      for (const row of await this.where(session, join(matches, ' OR '))) found.set(this.keyText(row), summarize(row));
    }

    return found;
  }

  /** Keyset pagination: the rows after a key, in key order. */
  page(session: Session, after: Row | undefined, size: number, ...conditions: Sql[]): Promise<Row[]> {
    const names = this.key.map(({ name }) => named(name, ROW));
    const bounds = [...names.map((name) => sql`${name} IS NOT NULL`), ...(after ? [this.#after(after)] : [])];

    return this.where(
      session,
      sql`${allOf([...bounds, ...conditions])} ORDER BY ${join(names)} LIMIT ${raw(`${size}`)}`,
    );
  }

  async count(session: Session, ...conditions: Sql[]): Promise<number> {
    const [found] = await session.query(sql`SELECT count(*) AS amount ${this.#from} WHERE ${allOf(conditions)}`);

    return Number(found?.amount);
  }

  lackingKey(): Sql {
    return sql`(${join(
      this.key.map(({ name }) => sql`${named(name, ROW)} IS NULL`),
      ' OR ',
    )})`;
  }

  matching(key: Row, alias: string | null = ROW): Sql {
    return allOf(this.key.map((column) => this.#compare(column, '=', key, alias ?? undefined)));
  }

  /** A row's key. Undefined if any part of it is null or missing. */
  keyOf(row: Row | undefined): Row | undefined {
    const parts = this.key.map(({ name }) => [name, row?.[name] ?? null] as const);

    return parts.some(([, value]) => value === null) ? undefined : Object.fromEntries(parts);
  }

  /** A key as canonical text, which is equal before and after a round trip through the database. */
  keyText(row: Row): string {
    return JSON.stringify(this.key.map((column) => comparable(column, row[column.name] ?? null)));
  }

  /** `(a, b) > (x, y)` written out, because MySQL uses no index for a row comparison. */
  #after(key: Row, [first, ...rest] = this.key): Sql {
    const greater = this.#compare(first as Column, '>', key, ROW);
    if (rest.length === 0) return greater;

    return sql`(${this.#compare(first as Column, '>=', key, ROW)} AND (${greater} OR ${this.#after(key, rest)}))`;
  }

  #compare(column: Column, operator: string, key: Row, alias: string | undefined): Sql {
    return sql`${named(column.name, alias)} ${raw(operator)} ${fit(this.dialect, column, key[column.name] ?? null)}`;
  }
}

/** Converts a value from any database to the form that this column stores without changing its meaning. */
export function fit(dialect: Dialect, { kind }: Column, given: Value): Value {
  const value = typeof given === 'boolean' ? Number(given) : given;
  if (value === null) return null;
  // SQLite stores the type that it is given, and the driver binds every number as a float.
  if (dialect.name === 'SQLite')
    return Number.isSafeInteger(value) && kind !== 'float' ? BigInt(value as number) : value;

  if (value instanceof Uint8Array) return kind === 'uuid' && value.length === 16 ? textOf(value) : value;
  if (kind === 'binary') return Buffer.from(String(value));
  if (kind === 'timestamp' || kind === 'instant') return inUtc(String(value));

  // MySQL would compare text with a number as numbers, and a large integer with text as floats.
  if (kind === 'integer' && /^-?\d+$/.test(String(value))) return BigInt(value);
  return kind === 'float' && Number.isFinite(value) ? value : String(value);
}

/** Converts a time with an offset to UTC, as a column without a zone would refuse the offset or drop it. */
function inUtc(text: string): string {
  const [, day, time, fraction = '', hours = '+00', minutes = '00'] = ZONED_TIME.exec(text) ?? [];
  const instant = new Date(`${day}T${time}${hours}:${minutes}`);

  return day && !Number.isNaN(instant.getTime())
    ? instant.toISOString().slice(0, 19).replace('T', ' ') + fraction
    : text;
}

function comparable({ kind }: Column, value: Value): string {
  const text = textOf(typeof value === 'boolean' ? Number(value) : value);
  if (kind === 'uuid') return text.toLowerCase().replaceAll('-', '');
  if (kind === 'padded') return text.trimEnd();
  if (kind === 'binary' && typeof value === 'string') return textOf(Buffer.from(value));
  if (kind === 'boolean') return String(['1', 'true', 't'].includes(text));

  const isTime = kind === 'timestamp' || kind === 'instant';
  if (!isTime && kind !== 'decimal') return text;

  const plain = isTime ? inUtc(text).replace('T', ' ') : text;
  return plain.includes('.') ? plain.replace(/\.?0*$/, '') : plain;
}
