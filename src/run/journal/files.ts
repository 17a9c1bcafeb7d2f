import { inChunks } from '../../base/chunks.ts';
import type { Cipher } from '../../base/cipher.ts';
import { CuecardError } from '../../base/errors.ts';
import { randomId } from '../../base/ids.ts';
import { quote } from '../../base/wording.ts';
import type { OfferedFile } from '../../output/channel.ts';
import { safeFileName } from '../../output/file-name.ts';
import type { FileDescription } from '../../prompt/description.ts';
import { fileProblem } from '../../prompt/file-limits.ts';
import type { ChosenFile } from '../../prompt/request.ts';
import type { FileRow, FileTable } from '../model/store.ts';

type Chunks = AsyncIterable<Uint8Array>;

interface Upload {
  promptId: string;
  name: string;
  limits: Pick<FileDescription, 'accept' | 'maxSize'>;
  /** The size that the sender announced, by which too large a file is refused before it is read. */
  announcedSize: number;
  chunks: Iterable<Uint8Array> | Chunks;
}

const MAX_UPLOADS_PER_PROMPT = 50;
const LENGTH_BYTES = 4;

/** The files of runs. An upload is kept as it is, for its command to read. A download may hold secrets, so it is encrypted. */
export class RunFiles {
  readonly #table: FileTable;
  readonly #cipher: Cipher;

  constructor(table: FileTable, cipher: Cipher) {
    this.#table = table;
    this.#cipher = cipher;
  }

  async addUpload(runId: string, { promptId, name: given, limits, announcedSize, chunks }: Upload): Promise<FileRow> {
    const file: FileRow = { id: randomId(20), runId, promptId, name: safeFileName(given), size: 0 };
    const assertFits = (size: number): void => {
      const problem = fileProblem({ name: file.name, size }, limits);
      if (problem) throw new CuecardError(size > limits.maxSize ? 'request_too_large' : 'answer_invalid', problem);
    };

    async function* counted(): Chunks {
      for await (const chunk of chunks) {
        file.size += chunk.length;
        assertFits(file.size);
        yield chunk;
      }
    }

    assertFits(announcedSize);
    if ((await this.#table.countFor(runId, promptId)) >= MAX_UPLOADS_PER_PROMPT) {
      throw new CuecardError(
        'run_conflict',
        `A prompt takes ${MAX_UPLOADS_PER_PROMPT} uploads at most. Start the command again.`,
      );
    }

    await this.#table.add(file, counted());
    return file;
  }

  /** Finds only what was uploaded to that prompt of that run. */
  async findUpload(runId: string, promptId: string, id: string): Promise<ChosenFile | undefined> {
    const found = await this.#table.find(runId, id);
    if (found?.promptId !== promptId) return undefined;

    return { name: found.name, size: found.size, path: await this.#table.fetch(found) };
  }

  /** Copies a claimed run's uploads to this machine, as its state may hold paths of uploads that another one received. */
  async fetchUploads(runId: string): Promise<void> {
    for (const file of await this.#table.list(runId)) if (file.promptId !== null) await this.#table.fetch(file);
  }

  /** Removes those copies when the run leaves this process. */
  dropCopies(runId: string): Promise<void> {
    return this.#table.dropCopies(runId);
  }

  /** Each piece is sealed by itself and stored behind its length, so that no file has to fit in memory. */
  async addDownload(
    runId: string,
    name: string,
    content: ReturnType<OfferedFile['read']>,
    id = randomId(20),
  ): Promise<FileRow> {
    const file: FileRow = { id, runId, promptId: null, name, size: 0 };
    const cipher = this.#cipher;

    async function* sealed(): Chunks {
      for await (const piece of inChunks(content)) {
        const frame = cipher.sealBytes(piece, `file ${file.id} ${file.size}`);
        const length = Buffer.alloc(LENGTH_BYTES);
        length.writeUInt32BE(frame.length);
        file.size += piece.length;
        yield Buffer.concat([length, frame]);
      }
    }

    await this.#table.add(file, sealed());
    return file;
  }

  async openDownload(runId: string, id: string): Promise<{ name: string; size: number; read(): Chunks }> {
    const file = await this.#table.find(runId, id);
    if (!file || file.promptId !== null)
      throw new CuecardError('file_not_found', `The run has no download ${quote(id)}.`);

    return { name: file.name, size: file.size, read: () => this.#unseal(id, this.#table.read(file)) };
  }

  async *#unseal(id: string, chunks: Chunks): Chunks {
    let pending: Buffer = Buffer.alloc(0);
    let offset = 0;

    for await (const chunk of chunks) {
      pending = Buffer.concat([pending, chunk]);

      while (pending.length >= LENGTH_BYTES && pending.length >= LENGTH_BYTES + pending.readUInt32BE()) {
        const end = LENGTH_BYTES + pending.readUInt32BE();
        const piece = this.#cipher.openBytes(pending.subarray(LENGTH_BYTES, end), `file ${id} ${offset}`);
        pending = pending.subarray(end);
        offset += piece.length;
        yield piece;
      }
    }
  }
}

/** Copies a download to another store, and encrypts it with that store's key. */
export async function copyDownload(file: FileRow, from: [FileTable, Cipher], to: [FileTable, Cipher]): Promise<void> {
  const { read } = await new RunFiles(...from).openDownload(file.runId, file.id);

  await new RunFiles(...to).addDownload(file.runId, file.name, read(), file.id);
}
