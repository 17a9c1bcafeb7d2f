import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { Cipher } from '../base/cipher.ts';
import { CuecardError, messageOf, systemCodeOf } from '../base/errors.ts';

const KEY_LENGTH = 32;

/** The cipher for a database: from `CUECARD_KEY`, else from a key file beside it, which is made on first use. */
export function loadCipher(database: string, fromEnvironment: string | undefined): Cipher {
  if (fromEnvironment) return sharedCipher(fromEnvironment);

  const file = keyFileOf(database);
  return cipherFrom(readKeyFile(file), file, 'Restore it from a backup. Without it, open runs cannot continue.');
}

/** The cipher for a database that several machines share, which therefore has no key file. */
export function sharedCipher(fromEnvironment: string | undefined): Cipher {
  const advice = 'Make one with "openssl rand -base64 32"';
  if (fromEnvironment) return cipherFrom(fromEnvironment, 'CUECARD_KEY', `${advice}.`);

  throw new CuecardError('key_invalid', `PostgreSQL needs CUECARD_KEY. ${advice}, and give every process the same.`);
}

/** The cipher for copying from a SQLite file: its key file, if it has one, and then the target's key. */
export function sourceCipher(database: string, current: Cipher): Cipher {
  return fs.existsSync(keyFileOf(database)) ? loadCipher(database, undefined).or(current) : current;
}

export function keyFileOf(database: string): string {
  return path.join(path.dirname(database), `${path.parse(database).name}.key`);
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

/** Written aside and then hard-linked, so the file appears atomically, and only one of racing processes wins. */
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
