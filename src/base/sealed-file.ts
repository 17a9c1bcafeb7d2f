// An encrypted file. Each piece is sealed by itself and stored behind its length, so that no file has to fit in memory.

import { inChunks } from './chunks.ts';
import type { Cipher } from './cipher.ts';

type Chunks = AsyncIterable<Uint8Array>;

const LENGTH_BYTES = 4;

/** It counts the content's bytes in `file.size`, which starts at 0. */
export async function* sealFile(
  cipher: Cipher,
  file: { id: string; size: number },
  content: Parameters<typeof inChunks>[0],
): Chunks {
  for await (const piece of inChunks(content)) {
    const frame = cipher.sealBytes(piece, `file ${file.id} ${file.size}`);
    const length = Buffer.alloc(LENGTH_BYTES);
    length.writeUInt32BE(frame.length);
    file.size += piece.length;
    yield Buffer.concat([length, frame]);
  }
}

export async function* openFile(cipher: Cipher, id: string, sealed: Chunks): Chunks {
  let pending: Buffer = Buffer.alloc(0);
  let offset = 0;

  for await (const chunk of sealed) {
    pending = Buffer.concat([pending, chunk]);

    while (pending.length >= LENGTH_BYTES && pending.length >= LENGTH_BYTES + pending.readUInt32BE()) {
      const end = LENGTH_BYTES + pending.readUInt32BE();
      const piece = cipher.openBytes(pending.subarray(LENGTH_BYTES, end), `file ${id} ${offset}`);
      pending = pending.subarray(end);
      offset += piece.length;
      yield piece;
    }
  }
}

/** The same content under another key. */
export function resealFile(from: Cipher, to: Cipher, id: string, sealed: Chunks): Chunks {
  return sealFile(to, { id, size: 0 }, openFile(from, id, sealed));
}
