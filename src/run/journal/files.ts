import type { Cipher } from '../../base/cipher.ts';
import { CuecardError } from '../../base/errors.ts';
import { randomId } from '../../base/ids.ts';
import { openFile, sealFile } from '../../base/sealed-file.ts';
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

/** The files of runs. An upload is kept as it is, for its command to read. A download may hold secrets, so it is encrypted. */
export class RunFiles {
  readonly #table: FileTable;
  readonly #cipher: Cipher;
  readonly #underWay = new Set<FileRow>();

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
    // The store holds the limit, but only once a file is written. These two checks spare its disk.
    const underWay = this.#underWay;
    if ([...underWay].filter((other) => other.runId === runId).length >= MAX_UPLOADS_PER_PROMPT)
      throw tooManyUploads('Wait for those that are under way.');

    underWay.add(file);
    try {
      const hasRoom = (await this.#table.countFor(runId, promptId)) < MAX_UPLOADS_PER_PROMPT;
      if (hasRoom && (await this.#table.add(file, counted(), MAX_UPLOADS_PER_PROMPT))) return file;
    } finally {
      underWay.delete(file);
    }

    throw tooManyUploads('Start the command again.');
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

  async addDownload(runId: string, name: string, content: ReturnType<OfferedFile['read']>): Promise<FileRow> {
    const file: FileRow = { id: randomId(20), runId, promptId: null, name, size: 0 };

    await this.#table.add(file, sealFile(this.#cipher, file, content));
    return file;
  }

  async openDownload(runId: string, id: string): Promise<{ name: string; size: number; read(): Chunks }> {
    const file = await this.#table.find(runId, id);
    if (!file || file.promptId !== null)
      throw new CuecardError('file_not_found', `The run has no download ${quote(id)}.`);

    return { name: file.name, size: file.size, read: () => openFile(this.#cipher, id, this.#table.read(file)) };
  }
}

function tooManyUploads(fix: string): CuecardError {
  return new CuecardError('run_conflict', `A prompt takes ${MAX_UPLOADS_PER_PROMPT} uploads at most. ${fix}`);
}
