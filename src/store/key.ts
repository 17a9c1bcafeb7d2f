// Finds a store's key, and refuses any other: runs that are sealed with two keys could never all go on.

import { Cipher } from '../base/cipher.ts';
import { CuecardError } from '../base/errors.ts';
import type { KeyRow } from '../run/model/key-table.ts';
import { livenessOf } from '../run/model/liveness.ts';
import type { Store } from '../run/model/store.ts';
import { createKeyFile, KEY_LENGTH, keyFileOf, readKeyFile } from './key-file.ts';

export const MAKE_ONE = 'Make one with "openssl rand -base64 32"';
export const IF_LOST =
  'If the key is gone for good, runs:rekey --discard-unreadable cancels the open runs and keeps the records.';

const CHECK_PLACE = 'key check';
const EARLIER_PLACE = 'earlier keys';

/** The cipher for an open store, from `CUECARD_KEY` or else the key file. It binds this process to that key. */
export async function unlock(store: Store, fromEnvironment: string | undefined): Promise<Cipher> {
  const { keys, location } = store;
  const source = fromEnvironment ? 'CUECARD_KEY' : keyFileOf(location);
  const found = await keys.read();
  const cipher = fromEnvironment ? sharedCipher(fromEnvironment) : fileCipher(store, found);

  if (!found && (await mayAdopt(store, cipher))) await keys.add(checkFor(cipher));
  if (found && fromEnvironment && !opensCheck(cipher, found.check)) await replaceUnusedKeyFile(store, cipher, found);
  const row = found && opensCheck(cipher, found.check) ? found : await keys.read();
  if (!row || !opensCheck(cipher, row.check)) {
    const problem = `The runs in ${location} cannot be decrypted with the key from ${source}.`;
    const fix = fromEnvironment
      ? 'Give CUECARD_KEY the right key. To move from a key file to this key, give it to runs:rekey as CUECARD_NEW_KEY.'
      : 'Restore that file from a backup, or set CUECARD_KEY.';
    throw new CuecardError('key_invalid', `${problem} ${fix} ${IF_LOST}`);
  }

  keys.bind(row.check);
  return withKeys(cipher, earlierKeys(cipher, row), source);
}

/** The cipher for a database that several machines share, which therefore has no key file. */
export function sharedCipher(fromEnvironment: string | undefined): Cipher {
  if (fromEnvironment) return cipherFrom(fromEnvironment, 'CUECARD_KEY');

  throw new CuecardError('key_invalid', `PostgreSQL needs CUECARD_KEY. ${MAKE_ONE}, and give every process the same.`);
}

/** The cipher for copying from a SQLite file: its key file, if it has one, and the target's key. */
export async function sourceCipher({ keys, location }: Store, current: Cipher): Promise<Cipher> {
  const file = keyFileOf(location);
  const row = await keys.read();
  const own = readKeyFile(file, (key) => fits(key, row));
  const cipher = own === undefined ? current : cipherFrom(own, file).or(current);

  return withKeys(cipher, earlierKeys(cipher, row), file);
}

export function cipherFrom(text: string, source: string, advice = `${MAKE_ONE}.`): Cipher {
  if (isKey(text)) return new Cipher(Buffer.from(text.trim(), 'base64'), source);

  throw new CuecardError('key_invalid', `${source} must hold ${KEY_LENGTH} bytes in base64. ${advice}`);
}

export function isKey(text: string): boolean {
  return Buffer.from(text.trim(), 'base64').length === KEY_LENGTH && /^[\w+/-]+=?$/.test(text.trim());
}

/** Whether a text is the key that a store has noted. */
export function fits(key: string, row: KeyRow | undefined): boolean {
  return row !== undefined && isKey(key) && opensCheck(cipherFrom(key, 'the key'), row.check);
}

export function checkFor(cipher: Cipher): Uint8Array {
  return cipher.seal(true, CHECK_PLACE);
}

export function opensCheck(cipher: Cipher, check: Uint8Array): boolean {
  return cipher.canOpen(check, CHECK_PLACE);
}

export function sealEarlierKeys(cipher: Cipher, keys: string[]): Uint8Array {
  return cipher.seal(keys, EARLIER_PLACE);
}

/** The keys that an unfinished change has left, if the cipher can read them. */
export function earlierKeys(cipher: Cipher, row: KeyRow | undefined): string[] {
  return row?.earlier && opensCheck(cipher, row.check) ? cipher.open(row.earlier, EARLIER_PLACE) : [];
}

/** A cipher that also decrypts with further keys. */
export function withKeys(cipher: Cipher, keys: string[], source: string): Cipher {
  return keys.reduce((all, key) => all.or(cipherFrom(key, source)), cipher);
}

function fileCipher({ location, format }: Store, row: KeyRow | undefined): Cipher {
  const file = keyFileOf(location);
  const fix = `Restore it from a backup, or set CUECARD_KEY to the database's key. ${IF_LOST}`;
  if (format.found === 0 && !row) createKeyFile(file);

  const text = readKeyFile(file, (key) => fits(key, row));
  if (text === undefined) throw new CuecardError('key_invalid', `The key file ${file} is missing. ${fix}`);

  return cipherFrom(text, file, fix);
}

/**
 * A command that ran without `CUECARD_KEY`, such as `runs:migrate`, may have made the key file that the store has noted.
 * The variable takes its place while no run needs that and no process works. Sync's secrets still open with it.
 */
async function replaceUnusedKeyFile(store: Store, cipher: Cipher, row: KeyRow): Promise<void> {
  const file = keyFileOf(store.location);
  const key = readKeyFile(file, (each) => fits(each, row));
  if (key === undefined || !fits(key, row)) return;

  const [journals, downloads, workers] = await Promise.all([
    store.keys.listJournals(),
    store.keys.listDownloads(),
    store.workers.list(),
  ]);
  if (journals.length > 0 || downloads.length > 0 || workers.some((worker) => livenessOf(worker) !== 'dead')) return;

  const earlier = sealEarlierKeys(cipher, [key, ...earlierKeys(cipherFrom(key, file), row)]);
  await store.keys.replace({ check: checkFor(cipher), earlier });
}

/** Format 1 did not note its key on SQLite, and may hold data under several. A key is wrong if it opens none of it. */
async function mayAdopt(store: Store, cipher: Cipher): Promise<boolean> {
  if (store.format.found === 0) return true;

  const { surveySealed } = await import('./sealed.ts');
  let isEmpty = true;
  for await (const { opens } of surveySealed(store, cipher)) {
    if (opens) return true;
    isEmpty = false;
  }

  return isEmpty;
}
