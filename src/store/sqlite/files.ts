import fs from 'node:fs';
import path from 'node:path';
import type { FileRow, FileTable } from '../../run/model/store.ts';
import type { Connection } from './connection.ts';

const SELECT = 'SELECT run_id AS runId, id, prompt_id AS promptId, name, size FROM files WHERE run_id = ?';
const INSERT = 'INSERT INTO files VALUES (?, ?, ?, ?, ?)';

/** Keeps files in a folder beside the database, with one folder for each run. */
export class SqliteFiles implements FileTable {
  readonly #sql: Connection;
  readonly #folder: string;

  constructor(connection: Connection, database: string) {
    this.#sql = connection;
    this.#folder = path.join(path.dirname(database), `${path.parse(database).name}.files`);
  }

  async add(file: FileRow, chunks: AsyncIterable<Uint8Array>): Promise<void> {
    const target = this.#pathOf(file);
    await fs.promises.mkdir(path.dirname(target), { recursive: true, mode: 0o700 });

    try {
      await fs.promises.writeFile(target, chunks, { flag: 'wx', mode: 0o600, flush: true });
      await this.#sql.execute(INSERT, file.runId, file.id, file.promptId, file.name, file.size);
    } catch (error) {
      await fs.promises.rm(path.dirname(target), { recursive: true, force: true });
      throw error;
    }
  }

  find(runId: string, id: string): Promise<FileRow | undefined> {
    return this.#sql.readOne(`${SELECT} AND id = ?`, runId, id);
  }

  list(runId: string): Promise<FileRow[]> {
    return this.#sql.readAll(SELECT, runId);
  }

  async fetch(file: FileRow): Promise<string> {
    return this.#pathOf(file);
  }

  /** Commands read the stored files themselves, so there are no copies. */
  async dropCopies(): Promise<void> {}

  async *read(file: FileRow): AsyncIterable<Uint8Array> {
    yield* fs.createReadStream(this.#pathOf(file));
  }

  countFor(runId: string, promptId: string): Promise<number> {
    const query = 'SELECT count(*) AS count FROM files WHERE run_id = ? AND prompt_id = ?';

    return this.#sql.read(() => this.#sql.get<{ count: number }>(query, runId, promptId)?.count ?? 0);
  }

  /** Deletes a run's files from the disk, after its rows have been deleted. */
  removeAll(runId: string): Promise<void> {
    return fs.promises.rm(path.join(this.#folder, runId), { recursive: true, force: true });
  }

  /** An upload keeps its name, since programs rely on the extension. */
  #pathOf({ runId, id, promptId, name }: FileRow): string {
    return path.join(this.#folder, runId, id, promptId === null ? 'sealed' : name);
  }
}
