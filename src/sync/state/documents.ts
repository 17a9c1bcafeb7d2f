import type { Database, Session } from '../database/database.ts';
import { join, sql } from '../database/sql.ts';
import type { DocumentKinds } from './model.ts';

type Kind = keyof DocumentKinds;
export type DocumentsByKind<Wanted extends Kind> = { [Each in Wanted]: Map<string, DocumentKinds[Each]> };

/** Sync's state, as small JSON documents by kind and name, in `cuecard_sync_state`. */
export class Documents {
  readonly #database: Database;
  readonly #session: Session;

  constructor(database: Database, session: Session = database) {
    this.#database = database;
    this.#session = session;
  }

  /** The same documents, as part of a transaction. */
  in(session: Session): Documents {
    return new Documents(this.#database, session);
  }

  /** Reads all documents of these kinds in one query, sorted by name. */
  async read<Wanted extends Kind>(...kinds: Wanted[]): Promise<DocumentsByKind<Wanted>> {
    const byKind = Object.fromEntries(kinds.map((kind) => [kind, new Map()]));
    const found = await this.#session.query<Record<'kind' | 'name' | 'body', string>>(
      sql`SELECT kind, name, body FROM cuecard_sync_state WHERE kind IN (${join(kinds)}) ORDER BY kind, name`,
    );
    for (const { kind, name, body } of found) byKind[kind]?.set(name, JSON.parse(body));

    return byKind as DocumentsByKind<Wanted>;
  }

  async list<Wanted extends Kind>(kind: Wanted): Promise<DocumentKinds[Wanted][]> {
    return [...(await this.read(kind))[kind].values()];
  }

  /** Inside a transaction, this locks the document until the commit. */
  async find<Wanted extends Kind>(kind: Wanted, name: string): Promise<DocumentKinds[Wanted] | undefined> {
    const lock = this.#session === this.#database ? sql`` : this.#database.dialect.forUpdate;
    const [found] = await this.#session.query<{ body: string }>(
      sql`SELECT body FROM cuecard_sync_state WHERE kind = ${kind} AND name = ${name} ${lock}`,
    );

    return found && JSON.parse(found.body);
  }

  /** Returns false if it exists. Never call it in a transaction: on PostgreSQL the conflict would abort that. */
  async add<Wanted extends Kind>(kind: Wanted, name: string, document: DocumentKinds[Wanted]): Promise<boolean> {
    try {
      await this.#session.query(
        sql`INSERT INTO cuecard_sync_state (kind, name, body) VALUES (${kind}, ${name}, ${JSON.stringify(document)})`,
      );
      return true;
    } catch (error) {
      if ((await this.find(kind, name)) === undefined) throw error;
      return false;
    }
  }

  async put<Wanted extends Kind>(kind: Wanted, name: string, document: DocumentKinds[Wanted]): Promise<void> {
    await this.#session.query(sql`
      INSERT INTO cuecard_sync_state (kind, name, body) VALUES (${kind}, ${name}, ${JSON.stringify(document)})
      ${this.#database.dialect.orUpdate(['kind', 'name'], ['body'])}`);
  }

  /** An atomic read-modify-write. Resolves to the new document, or undefined if it is missing or `change` declines. */
  async update<Wanted extends Kind>(
    kind: Wanted,
    name: string,
    change: (document: DocumentKinds[Wanted]) => DocumentKinds[Wanted] | undefined,
  ): Promise<DocumentKinds[Wanted] | undefined> {
    if (this.#session === this.#database)
      return this.#database.transaction((session) => this.in(session).update(kind, name, change));

    const found = await this.find(kind, name);
    const changed = found === undefined ? undefined : change(found);
    if (changed !== undefined) await this.put(kind, name, changed);

    return changed;
  }

  async remove(kind: Kind, name: string): Promise<void> {
    await this.#session.query(sql`DELETE FROM cuecard_sync_state WHERE kind = ${kind} AND name = ${name}`);
  }
}
