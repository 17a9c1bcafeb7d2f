import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { CuecardError, messageOf, systemCodeOf } from '../errors.ts';
import { Cipher } from '../run/recording/cipher.ts';

const KEY_LENGTH = 32;

/** The cipher for a database: from `CUECARD_KEY`, else from a key file beside it, which is made on first use. */
export function loadCipher(database: string, fromEnvironment: string | undefined): Cipher {
  if (fromEnvironment) return cipherFrom(fromEnvironment, 'CUECARD_KEY', 'Make one with "openssl rand -base64 32".');

  const file = path.join(path.dirname(database), `${path.parse(database).name}.key`);
  return cipherFrom(readKeyFile(file), file, 'Restore it from a backup. Without it, open runs cannot continue.');
}

function cipherFrom(text: string, source: string, advice: string): Cipher {
  const key = Buffer.from(text.trim(), 'base64');
  if (key.length === KEY_LENGTH && /^[\w+/-]+=?$/.test(text.trim())) return new Cipher(key, source);

  throw new CuecardError('key_invalid', `${source} must hold ${KEY_LENGTH} bytes in base64. ${advice}`);
}

function readKeyFile(file: string): string {
  try {
    if (!fs.existsSync(file)) createKeyFile(file);

    return fs.readFileSync(file, 'utf8');
  } catch (cause) {
    const fix = 'Give this user access to it, or set CUECARD_KEY.';
    throw new CuecardError('key_invalid', `The key file cannot be used: ${messageOf(cause)}. ${fix}`, { cause });
  }
}

/** The file appears whole or not at all, and of several processes that start together only one key wins. */
function createKeyFile(file: string): void {
  const draft = `${file}.${randomBytes(6).toString('hex')}`;
  fs.writeFileSync(draft, `${randomBytes(KEY_LENGTH).toString('base64')}\n`, { mode: 0o600, flush: true });

  try {
    fs.linkSync(draft, file);
  } catch (error) {
    // Some file systems have no hard links.
    if (systemCodeOf(error) !== 'EEXIST') fs.copyFileSync(draft, file, fs.constants.COPYFILE_EXCL);
  } finally {
    fs.rmSync(draft);
  }
}
