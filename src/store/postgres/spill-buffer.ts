import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { Cipher } from '../../base/cipher.ts';
import { randomId } from '../../base/ids.ts';
import { sizeOf, type Write } from './changes.ts';

/** About how many bytes of output wait in memory. */
const MAX_IN_MEMORY = 4 * 1024 * 1024;

export interface BufferedWrite {
  read(): Write;
  release(): void;
}

interface Spool {
  descriptor: number;
  /** Output may hold a secret that is masked only later, so the file is encrypted with a throwaway key. */
  cipher: Cipher;
  length: number;
  entries: number;
}

/**
 * Buffers the writes that wait to be sent. A command that prints without yielding blocks all sending and cannot be
 * slowed down, so the overflow spills to a temporary file. Nothing in the buffer has been acknowledged.
 */
export class SpillBuffer {
  #inMemory = 0;
  #spool: Spool | undefined;

  add(write: Write): BufferedWrite {
    const size = sizeOf(write);

    try {
      if (this.#inMemory + size > MAX_IN_MEMORY) return this.#spill(write);
    } catch {
      // The disk is unusable, so keep the write in memory, where only `runs.maxOutput` limits it.
      this.#closeIfEmpty();
    }

    this.#inMemory += size;
    return {
      read: () => write,
      release: () => {
        this.#inMemory -= size;
      },
    };
  }

  #spill({ rows: { events, steps, ...otherRows }, ...rest }: Write): BufferedWrite {
    this.#spool ??= openSpool();
    const spool = this.#spool;
    const position = spool.length;
    const sealed = spool.cipher.seal({ events, steps }, String(position));
    const { length } = sealed;
    if (fs.writeSync(spool.descriptor, sealed, 0, length, position) < length) throw new Error('The disk is full.');

    spool.length += length;
    spool.entries++;

    return {
      read: () => {
        const bytes = Buffer.allocUnsafe(length);
        fs.readSync(spool.descriptor, bytes, 0, length, position);
        const output = spool.cipher.open<Pick<Write['rows'], 'events' | 'steps'>>(bytes, String(position));

        return { ...rest, rows: { ...otherRows, ...output } };
      },
      release: () => {
        spool.entries--;
        this.#closeIfEmpty();
      },
    };
  }

  #closeIfEmpty(): void {
    if (this.#spool?.entries !== 0) return;

    fs.closeSync(this.#spool.descriptor);
    this.#spool = undefined;
  }
}

/** The file is unlinked at once, so it disappears with the process, even after a crash. */
function openSpool(): Spool {
  const file = path.join(tmpdir(), `cuecard-output-${randomId(20)}`);
  const descriptor = fs.openSync(file, 'wx+', 0o600);
  fs.unlinkSync(file);

  return { descriptor, cipher: new Cipher(randomBytes(32), 'this process'), length: 0, entries: 0 };
}
