import { createCipheriv, createDecipheriv } from 'node:crypto';
import { attempt, CuecardError } from './errors.ts';
import { takeRandom } from './random.ts';

const ALGORITHM = 'aes-256-gcm';
const FORMAT = 1;
const NONCE_END = 1 + 12;
const TAG_END = NONCE_END + 16;

/** Encrypts what must not be readable at rest. Sealed data is a format byte, the nonce, the tag and the ciphertext. */
export class Cipher {
  readonly #key: Buffer;
  readonly #keySource: string;
  readonly #fallback: Cipher | undefined;

  /** `keySource` says where the key came from, for messages. */
  constructor(key: Buffer, keySource: string, fallback?: Cipher) {
    this.#key = key;
    this.#keySource = keySource;
    this.#fallback = fallback;
  }

  /** The key as a key file holds it, so that it can be masked. */
  get keyText(): string {
    return this.#key.toString('base64');
  }

  /** A cipher that encrypts with this key, and tries `fallback` when this key cannot decrypt. */
  or(fallback: Cipher): Cipher {
    return new Cipher(this.#key, this.#keySource, this.#fallback?.or(fallback) ?? fallback);
  }

  /** `place` is the associated data: it names where the result is stored, so a copy elsewhere cannot be decrypted. */
  seal(value: unknown, place: string): Uint8Array {
    return this.sealBytes(Buffer.from(JSON.stringify(value)), place);
  }

  open<Value>(sealed: Uint8Array, place: string): Value {
    return JSON.parse(this.openBytes(sealed, place).toString());
  }

  canOpen(sealed: Uint8Array, place: string): boolean {
    return attempt(() => this.openBytes(sealed, place)) !== undefined;
  }

  sealBytes(bytes: Uint8Array, place: string): Uint8Array {
    const nonce = takeRandom(NONCE_END - 1);
    const cipher = createCipheriv(ALGORITHM, this.#key, nonce).setAAD(Buffer.from(place));
    const ciphertext = [cipher.update(bytes), cipher.final()];

    return Buffer.concat([Buffer.of(FORMAT), nonce, cipher.getAuthTag(), ...ciphertext]);
  }

  openBytes(sealed: Uint8Array, place: string): Buffer {
    try {
      const decipher = createDecipheriv(ALGORITHM, this.#key, sealed.subarray(1, NONCE_END), {
        authTagLength: TAG_END - NONCE_END,
      });
      decipher.setAAD(Buffer.from(place)).setAuthTag(sealed.subarray(NONCE_END, TAG_END));

      return Buffer.concat([decipher.update(sealed.subarray(TAG_END)), decipher.final()]);
    } catch (cause) {
      if (this.#fallback) return this.#fallback.openBytes(sealed, place);

      const problem = `This run cannot be decrypted with the key from ${this.#keySource}.`;
      const fix = 'Give the key that it was started with to runs:rekey --old-key-file, or cancel it.';
      throw new CuecardError('key_invalid', `${problem} ${fix}`, { cause });
    }
  }
}
