// The key file beside a SQLite database. A change of key first writes the next key beside it, then commits the change
// in the database, and then renames the file. Whoever finds that the database fits the next key finishes the renaming.

import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { attempt, CuecardError, messageOf, systemCodeOf } from '../base/errors.ts';
import { flushFolderOf } from '../base/flush.ts';

export const KEY_LENGTH = 32;

export function keyFileOf(database: string): string {
  return path.join(path.dirname(database), `${path.parse(database).name}.key`);
}

export function newKey(): string {
  return randomBytes(KEY_LENGTH).toString('base64');
}

/** The key file's text, or undefined if there is none. `fits` tells whether a key is the database's. */
export function readKeyFile(file: string, fits: (key: string) => boolean): string | undefined {
  const next = fs.existsSync(nextOf(file)) ? attempt(() => fs.readFileSync(nextOf(file), 'utf8')) : undefined;
  if (next === undefined || !fits(next))
    return explained(() => (fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : undefined));

  attempt(() => adoptNextKey(file));
  return next;
}

/** Written aside and then hard-linked, so the file appears atomically, and only one of racing processes wins. */
export function createKeyFile(file: string): void {
  if (fs.existsSync(file)) return;

  const draft = `${file}.${randomBytes(6).toString('hex')}`;
  explained(() => {
    writeKey(draft, newKey());
    try {
      fs.linkSync(draft, file);
    } catch (error) {
      // Some file systems have no hard links.
      if (systemCodeOf(error) !== 'EEXIST') fs.copyFileSync(draft, file, fs.constants.COPYFILE_EXCL);
    } finally {
      fs.rmSync(draft);
    }
  });
  flushFolderOf(file);
}

/** Call `readKeyFile` first. `fits` guards a next key that it could not rename, which is the only copy of the key. */
export function writeNextKey(file: string, key: string, fits: (key: string) => boolean): void {
  explained(() => {
    if (fs.existsSync(nextOf(file)) && fits(fs.readFileSync(nextOf(file), 'utf8'))) adoptNextKey(file);

    fs.rmSync(nextOf(file), { force: true });
    writeKey(nextOf(file), key);
    // A change that root makes must leave the file to the server's user.
    const owner = fs.statSync(file, { throwIfNoEntry: false }) ?? fs.statSync(path.dirname(file));
    attempt(() => fs.chownSync(nextOf(file), owner.uid, owner.gid));
  });
  flushFolderOf(file);
}

export function adoptNextKey(file: string): void {
  try {
    fs.renameSync(nextOf(file), file);
  } catch (cause) {
    if (systemCodeOf(cause) === 'ENOENT') return;

    const problem = `The database's key is now in ${nextOf(file)}, which cannot be renamed: ${messageOf(cause)}.`;
    throw new CuecardError('key_invalid', `${problem} Move it to ${file}, and run runs:rekey again.`, { cause });
  }
  flushFolderOf(file);
}

function nextOf(file: string): string {
  return `${file}.next`;
}

function writeKey(file: string, key: string): void {
  fs.writeFileSync(file, `${key}\n`, { mode: 0o600, flush: true });
}

function explained<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (cause) {
    if (cause instanceof CuecardError) throw cause;

    const fix = 'Give this user access to it, or set CUECARD_KEY.';
    throw new CuecardError('key_invalid', `The key file cannot be used: ${messageOf(cause)}. ${fix}`, { cause });
  }
}
