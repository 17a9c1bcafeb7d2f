import fs from 'node:fs';
import path from 'node:path';
import { flushFolderOf } from '../../base/flush.ts';
import type { FileRow, FileTable } from '../../run/model/store.ts';
import { fileFailure } from '../failures.ts';
import type { Connection } from './connection.ts';

const SELECT = 'SELECT run_id AS runId, id, prompt_id AS promptId, name, size FROM files WHERE run_id = ?';
const INSERT = 'INSERT INTO files VALUES (?, ?, ?, ?, ?)';
/** A file's own folder, its run's, that of all files, and the database's. */
const FOLDERS_ABOVE = 4;

/** Keeps files in a folder beside the database, with one folder for each run. */
export class SqliteFiles implements FileTable {
  readonly #sql: Connection;
  readonly #folder: string;

  constructor(connection: Connection, database: string) {
    this.#sql = connection;
    this.#folder = path.join(path.dirname(database), `${path.parse(database).name}.files`);
  }

  async add(file: FileRow, chunks: AsyncIterable<Uint8Array>, limit = Number.MAX_SAFE_INTEGER): Promise<boolean> {
    const target = this.#pathOf(file);
    let isAdded = false;

    try {
      await this.#write(target, chunks);
      flushFolderOf(target, FOLDERS_ABOVE);
      isAdded = await this.#sql.write(() => {
        const { runId, id, promptId, name, size } = file;
        return this.#count(runId, promptId) < limit && this.#sql.run(INSERT, runId, id, promptId, name, size) > 0;
      });
    } finally {
      if (!isAdded) await fs.promises.rm(path.dirname(target), { recursive: true, force: true }).catch(() => {});
    }

    return isAdded;
  }

  async replace(file: FileRow, chunks: AsyncIterable<Uint8Array>): Promise<void> {
    const target = this.#pathOf(file);
    const draft = `${target}.next`;
    const { uid, gid } = await fs.promises.stat(target);

    await this.#write(draft, chunks);
    // A change that root makes must leave the file to the server's user.
    await fs.promises.chown(draft, uid, gid).catch(() => {});
    await fs.promises.rename(draft, target);
    flushFolderOf(target);
  }

  async remove(file: FileRow): Promise<void> {
    await this.#sql.execute('DELETE FROM files WHERE run_id = ? AND id = ?', file.runId, file.id);
    await fs.promises.rm(path.dirname(this.#pathOf(file)), { recursive: true, force: true });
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
    return this.#sql.read(() => this.#count(runId, promptId));
  }

  /** Deletes a run's files from the disk, after its rows have been deleted. */
  removeAll(runId: string): Promise<void> {
    return fs.promises.rm(path.join(this.#folder, runId), { recursive: true, force: true });
  }

  #count(runId: string, promptId: string | null): number {
    const query = 'SELECT count(*) AS count FROM files WHERE run_id = ? AND prompt_id = ?';

    return this.#sql.get<{ count: number }>(query, runId, promptId)?.count ?? 0;
  }

  /** A failure of the disk is the store's. One of the source is passed on as it is. */
  async #write(target: string, chunks: AsyncIterable<Uint8Array>): Promise<void> {
    let hasSourceFailed = false;

    async function* watched(): AsyncIterable<Uint8Array> {
      try {
        for await (const chunk of chunks) yield chunk;
      } catch (error) {
        hasSourceFailed = true;
        throw error;
      }
    }

    try {
      await fs.promises.mkdir(path.dirname(target), { recursive: true, mode: 0o700 });
      await fs.promises.writeFile(target, watched(), { mode: 0o600, flush: true });
      // Its folder may have been deleted meanwhile.
      await fs.promises.access(target);
    } catch (error) {
      throw hasSourceFailed ? error : fileFailure(this.#folder, error);
    }
  }

  /** An upload keeps its name, since programs rely on the extension. */
  #pathOf({ runId, id, promptId, name }: FileRow): string {
    return path.join(this.#folder, runId, id, promptId === null ? 'sealed' : name);
  }
}
