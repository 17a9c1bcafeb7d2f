import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { Cipher } from '../../base/cipher.ts';
import { randomId } from '../../base/ids.ts';
import { sizeOf, type Write } from './changes.ts';

/** About how many bytes of output wait in memory. */
const MOST_IN_MEMORY = 4 * 1024 * 1024;

export interface BufferedWrite {
  read(): Write;
  release(): void;
}

interface Spool {
  descriptor: number;
  /** Output may hold a value that is concealed only later, so it is written with a key that dies with the file. */
  cipher: Cipher;
  length: number;
  entries: number;
}

/**
 * Output on its way to the server. Nothing is sent while a command prints without yielding, and it cannot be made to
 * wait, so what is too much for memory goes to a temporary file. None of it has been acknowledged.
 */
export class SpillBuffer {
  #inMemory = 0;
  #spool: Spool | undefined;

  add(write: Write): BufferedWrite {
    const size = sizeOf(write);

    try {
      if (this.#inMemory + size > MOST_IN_MEMORY) return this.#spill(write);
    } catch {
      // Without room in the temporary folder, only `runs.maxOutput` limits what waits.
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

/** The file has no name, so it goes with the process, however that ends. */
function openSpool(): Spool {
  const file = path.join(tmpdir(), `cuecard-output-${randomId(20)}`);
  const descriptor = fs.openSync(file, 'wx+', 0o600);
  fs.unlinkSync(file);

  return { descriptor, cipher: new Cipher(randomBytes(32), 'this process'), length: 0, entries: 0 };
}
