import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { inChunks } from '../../base/chunks.ts';
import { randomId } from '../../base/ids.ts';
import type { FileRow, FileTable } from '../../run/model/store.ts';
import { fileFailure } from '../failures.ts';
import type { Sql } from './connection.ts';

const SELECT = 'SELECT run_id AS "runId", id, prompt_id AS "promptId", name, size FROM files WHERE run_id = $1';
const INSERT = `INSERT INTO files SELECT $1::text, $2, $3::text, $4, $5
  WHERE CASE WHEN $6::integer IS NULL THEN true ELSE has_room_for_upload($1, $3, $6) END`;

/** Stores files in the database, in chunks, so that every node can serve them without holding one in memory. */
export class PostgresFiles implements FileTable {
  readonly #sql: Sql;
  /** The folders of the uploads that have been copied to this machine, by run. */
  readonly #copies = new Map<string, Set<string>>();

  constructor(sql: Sql) {
    this.#sql = sql;
  }

  /** One statement for each chunk, so a slow upload holds no connection. Orphaned chunks are deleted with the run. */
  async add(file: FileRow, chunks: AsyncIterable<Uint8Array>, limit?: number): Promise<boolean> {
    const { runId, id } = file;
    let number = 0;
    let isAdded = false;

    try {
      for await (const piece of inChunks(chunks))
        await this.#sql.run('INSERT INTO file_pieces VALUES ($1, $2, $3, $4)', runId, id, number++, piece);
      isAdded = (await this.#sql.run(INSERT, runId, id, file.promptId, file.name, file.size, limit ?? null)) > 0;
    } finally {
      if (!isAdded) await this.remove(file).catch(() => {});
    }

    return isAdded;
  }

  async remove({ runId, id }: FileRow): Promise<void> {
    const removal = `WITH file AS (DELETE FROM files WHERE run_id = $1 AND id = $2)
      DELETE FROM file_pieces WHERE run_id = $1 AND file_id = $2`;

    await this.#sql.run(removal, runId, id);
  }

  find(runId: string, id: string): Promise<FileRow | undefined> {
    return this.#sql.get(`${SELECT} AND id = $2`, runId, id);
  }

  list(runId: string): Promise<FileRow[]> {
    return this.#sql.all(SELECT, runId);
  }

  async *read({ runId, id }: FileRow): AsyncIterable<Uint8Array> {
    const query = 'SELECT bytes FROM file_pieces WHERE run_id = $1 AND file_id = $2 AND number = $3';

    for (let number = 0; ; number++) {
      const piece = await this.#sql.get<{ bytes: Uint8Array }>(query, runId, id, number);
      if (!piece) return;

      yield piece.bytes;
    }
  }

  async countFor(runId: string, promptId: string): Promise<number> {
    return this.#sql.run('SELECT FROM files WHERE run_id = $1 AND prompt_id = $2', runId, promptId);
  }

  /** Copies an upload to this machine, atomically. It keeps its name, since programs rely on the extension. */
  async fetch(file: FileRow): Promise<string> {
    const folder = path.join(tmpdir(), `cuecard-upload-${file.id}`);
    const target = path.join(folder, file.name);
    const draft = path.join(folder, `.${randomId(12)}`);

    try {
      await makePrivateFolder(folder);
      this.#copies.set(file.runId, (this.#copies.get(file.runId) ?? new Set<string>()).add(folder));
      if (fs.existsSync(target)) return target;

      await fs.promises.writeFile(draft, this.read(file), { flag: 'wx', mode: 0o600 });
      await fs.promises.rename(draft, target);
      return target;
    } catch (cause) {
      await fs.promises.rm(draft, { force: true }).catch(() => {});
      throw fileFailure(folder, cause);
    }
  }

  async dropCopies(runId: string): Promise<void> {
    const folders = this.#copies.get(runId) ?? [];
    this.#copies.delete(runId);

    for (const folder of folders) await fs.promises.rm(folder, { recursive: true, force: true }).catch(() => {});
  }
}

/** Checks the owner, because another user could have created this folder in the shared temporary directory. */
async function makePrivateFolder(folder: string): Promise<void> {
  await fs.promises.mkdir(folder, { recursive: true, mode: 0o700 });

  const stats = await fs.promises.lstat(folder);
  if (!stats.isDirectory() || stats.uid !== (process.getuid?.() ?? stats.uid))
    throw new Error('it belongs to another user');
}
