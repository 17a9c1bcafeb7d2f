import { memoize } from '../../base/memoize.ts';
import type { Cache } from '../cache/cache.ts';
import { type Block, type Records, unpack } from './format.ts';

type Contents = Record<string, unknown>;

/** A bundle's records. They are sorted into blocks, so finding one reads a single block however many there are. */
export class Archive {
  readonly #blocks: readonly Block[];
  readonly #cache: Cache;
  readonly #stamp: Buffer;
  readonly #open = memoize((block: Block) => this.#read(block));

  constructor(blocks: readonly Block[], cache: Cache, stamp: Buffer) {
    this.#cache = cache;
    this.#stamp = stamp;
    this.#blocks = blocks;
  }

  get<Kind extends keyof Records>(kind: Kind, key: string): Records[Kind] | undefined {
    const name = `${kind} ${key}`;

    for (const block of this.#blocks) {
      const found = block[0] <= name && name <= block[1] ? this.#open(block)[name] : undefined;
      if (found !== undefined) return found as Records[Kind];
    }

    return undefined;
  }

  /** The records whose key starts with `prefix`. */
  *under<Kind extends keyof Records>(kind: Kind, prefix: string): Generator<Records[Kind]> {
    const start = `${kind} ${prefix}`;

    for (const block of this.#blocks) {
      if (block[1] < start || block[0].slice(0, start.length) > start) continue;

      const contents = this.#open(block);
      for (const name in contents) if (name.startsWith(start)) yield contents[name] as Records[Kind];
    }
  }

  #read(block: Block): Contents {
    const cacheKey = { name: `block-${this.#blocks.indexOf(block)}`, stamp: this.#stamp };

    return JSON.parse(this.#cache.text(cacheKey, () => unpack(block[2])));
  }
}
