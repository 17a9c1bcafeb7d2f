import type { Database, Session } from '../database/database.ts';
import { findLedgerEntries, type LedgerEntry, writeLedger } from '../state/ledger.ts';
import { hashOf, packRow, type Row, textOf, unpackRow } from '../values.ts';
import type { Change, Outcome } from '../wire/messages.ts';
import type { TargetTable } from './table.ts';
import { Writer } from './writer.ts';

type Old = NonNullable<Change['old']>;
type New = NonNullable<Change['new']>;

/** The local row that matches a record. */
interface Match {
  key: Row;
  row: Row;
  origin: LedgerEntry['origin'];
}

export function heldHash(row: Row | undefined): string {
  return row ? hashOf(packRow(row)) : '';
}

/** Applies the changes of one table within a transaction, and updates the ledger. */
export class Applier {
  readonly #database: Database;
  readonly #session: Session;
  readonly #target: TargetTable;
  readonly #writer: Writer;
  readonly #entries: Map<string, LedgerEntry>;
  readonly #changed = new Map<string, LedgerEntry>();

  static async open(database: Database, session: Session, target: TargetTable, changes: Change[]): Promise<Applier> {
    const records = changes.flatMap((change) => [change.old?.record ?? [], change.new?.record ?? []].flat());

    return new Applier(database, session, target, await findLedgerEntries(session, target.link, records));
  }

  private constructor(database: Database, session: Session, target: TargetTable, entries: LedgerEntry[]) {
    this.#database = database;
    this.#session = session;
    this.#target = target;
    this.#writer = new Writer(database.dialect, session, target);
    this.#entries = new Map(entries.map((entry) => [entry.record, entry]));
  }

  async apply(change: Change): Promise<Outcome> {
    const old = change.old && !this.#isApplied(change.old.record, change) ? change.old : undefined;
    if (change.new && !this.#isApplied(change.new.record, change)) return this.#write(change, change.new, old);

    return old ? this.#delete(change, old) : 'repeated';
  }

  finish(): Promise<void> {
    return writeLedger(this.#database, this.#session, this.#target.link, [...this.#changed.values()]);
  }

  /** Compares the time as well as the id, because a source that is restored from a backup reuses its ids. */
  #isApplied(record: string, { version }: Change): boolean {
    const entry = this.#entries.get(record);

    return Boolean(entry && version && version[0] <= entry.version && version[1] <= entry.madeAt);
  }

  async #write(change: Change, { record, hash, row: packed }: New, old: Old | undefined): Promise<Outcome> {
    const { rows, outline, lookups } = this.#target;
    const { row, gap } = await this.#writer.translate(unpackRow(packed));
    const key = rows.keyOf(row);
    if (!key) throw new Error(gap ?? 'The record has no identifier.');

    const present = await this.#match(record, key);
    const former = old || !present ? await this.#findOurs(old ?? { record }) : undefined;
    if (gap && (present || former)) throw new Error(gap);
    if (present?.origin === 'skipped' && outline.ifExists === 'error')
      throw new Error('A row with this identifier is here already, and this sync did not create it.');

    if (present && former && rows.keyText(former.key) !== rows.keyText(key)) await this.#writer.delete(former.key);
    const match = present ?? former;
    const entry = this.#entries.get(record);
    const isOurs = entry?.origin === 'created' || entry?.origin === 'adopted';
    const isAsSent =
      present &&
      isOurs &&
      entry.sent === hash &&
      entry.held === heldHash(present.row) &&
      lookups.every(({ column }) => textOf(present.row[column]) === textOf(row[column]));

    let held = heldHash(present?.row);
    if (match?.origin !== 'skipped' && !isAsSent) {
      await this.#writer.write(row, match?.key);
      held = heldHash(await this.#writer.readBack(key));
    }

    const origin = match?.origin ?? 'created';
    const facts = { origin, rowKey: JSON.stringify(packRow(key)), held };
    if (old) this.#note(old.record, change, { origin: 'deleted' });
    // With an unresolved foreign key the row is written, but the change is not marked as applied, so a retry works.
    this.#note(record, gap ? {} : change, { ...facts, sent: gap ? hashOf(gap) : hash });
    if (gap) return { problem: gap };

    return origin === 'skipped' || !match || (present && !isOurs) ? origin : 'updated';
  }

  async #delete(change: Change, old: Old): Promise<Outcome> {
    const entry = this.#entries.get(old.record);
    const isPurge = old.written !== undefined;
    if (isPurge && entry?.written !== old.written) return 'repeated';

    const match = isPurge && entry?.origin !== 'created' ? undefined : await this.#findOurs(old);
    if (match) await this.#writer.delete(match.key);
    if (match || entry) this.#note(old.record, change, { origin: 'deleted' });

    return match ? 'deleted' : 'absent';
  }

  /** The local row for a record, unless the sync must leave that row alone. */
  async #findOurs({ record, key: given }: Old): Promise<Match | undefined> {
    const entry = this.#entries.get(record);
    const packed = entry && entry.origin !== 'deleted' ? JSON.parse(entry.rowKey) : given;
    const key = packed ? this.#target.rows.keyOf(unpackRow(packed)) : undefined;
    const match = key && (await this.#match(record, key));

    return match?.origin === 'skipped' ? undefined : match;
  }

  async #match(record: string, key: Row): Promise<Match | undefined> {
    const row = await this.#target.rows.find(this.#session, key);
    const origin = this.#entries.get(record)?.origin;
    if (!row) return undefined;
    if (origin === 'created' || origin === 'adopted') return { key, row, origin };

    return { key, row, origin: this.#target.outline.ifExists === 'update' ? 'adopted' : 'skipped' };
  }

  #note(
    record: string,
    { version }: Pick<Change, 'version'>,
    facts: Pick<LedgerEntry, 'origin'> & Partial<LedgerEntry>,
  ): void {
    const before = this.#entries.get(record);
    const [number, madeAt] = version ?? [before?.version ?? 0, before?.madeAt ?? 0];
    const written = Math.max(Date.now(), (before?.written ?? 0) + 1);
    const entry = { record, rowKey: '', sent: '', held: '', version: number, madeAt, written, ...facts };

    this.#entries.set(record, entry);
    this.#changed.set(record, entry);
  }
}
