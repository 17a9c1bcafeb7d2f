import type { Block, Records } from './format.ts';

type Contents = Record<string, unknown>;

/** A bundle's records. They are sorted into blocks, so finding one reads a single block however many there are. */
export class Archive {
  readonly #blocks: readonly Block[];
  readonly #opened = new Map<Block, Contents>();

  constructor(blocks: readonly Block[]) {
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

  #open(block: Block): Contents {
    const contents = this.#opened.get(block) ?? read(block);
    this.#opened.set(block, contents);

    return contents;
  }
}

function read([, , isPacked, holder]: Block): Contents {
  const source = String(holder);
  const text = source.slice(source.indexOf('//') + 2, -1);
  if (!isPacked) return JSON.parse(text);

  return JSON.parse(process.getBuiltinModule('node:zlib').inflateRawSync(Buffer.from(text, 'base64')).toString());
}
