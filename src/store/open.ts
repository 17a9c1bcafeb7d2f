import fs from 'node:fs';
import path from 'node:path';
import type { Cipher } from '../base/cipher.ts';
import { CuecardError, messageOf } from '../base/errors.ts';
import { flushFolderOf } from '../base/flush.ts';
import type { Store } from '../run/model/store.ts';
import { sharedCipher, unlock } from './key.ts';
import { createKeyFile, keyFileOf } from './key-file.ts';

export interface Place {
  env: Readonly<Record<string, string | undefined>>;
  /** What a relative path is relative to. By default, the current folder. */
  openedIn?: string;
  /** Makes the application's own folder, where the default database lives, and returns it. */
  makeFolder(): string;
}

/** Opens the database that the environment names, or the default one. It rejects with `store_unavailable` only if that cannot be created. */
export async function openStore(place: Place): Promise<{ store: Store; cipher: Cipher }> {
  const store = await connectStore(place);

  try {
    return { store, cipher: await unlock(store, place.env.CUECARD_KEY) };
  } catch (error) {
    await store.close();
    throw error;
  }
}

/** Opens the database without unlocking it. With `takesAnyKey`, PostgreSQL is migrated whatever `CUECARD_KEY` is. */
export async function connectStore({ env, openedIn = '', makeFolder }: Place, takesAnyKey = false): Promise<Store> {
  if (isPostgres(env.CUECARD_DATABASE)) {
    const cipher = sharedCipher(env.CUECARD_KEY);
    const { openPostgresStore } = await import('./postgres/store.ts');

    return openPostgresStore(env.CUECARD_DATABASE, cipher, takesAnyKey);
  }

  const file = env.CUECARD_DATABASE ? prepareNamed(env.CUECARD_DATABASE, openedIn) : prepareDefault(makeFolder);
  // The key comes first, so that a process which finds tables and no key file knows that the file is lost.
  if (!env.CUECARD_KEY && fs.statSync(file).size === 0) createKeyFile(keyFileOf(file));
  // A malformed key is refused before any tables are made.
  if (env.CUECARD_KEY) sharedCipher(env.CUECARD_KEY);

  return (await import('./sqlite/store.ts')).openSqliteStore(file);
}

export function isPostgres(location: string | undefined): location is `postgres${string}` {
  return /^postgres(ql)?:\/\//.test(location ?? '');
}

function prepareNamed(location: string, openedIn: string): string {
  // The rest of a URL is left out of the message, because it may hold a password.
  const scheme = /^[a-z][\w+.-]+:(?=\/\/)|^:memory:$/i.exec(location)?.[0];
  if (scheme)
    throw new CuecardError(
      'store_failed',
      `CUECARD_DATABASE must be the path of a SQLite file or a postgres:// URL, not "${scheme}".`,
    );

  try {
    const file = path.resolve(openedIn, location);
    fs.mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
    return createIfMissing(file);
  } catch (cause) {
    const problem = `The database ${location} cannot be created: ${messageOf(cause)}.`;
    throw new CuecardError('store_failed', `${problem} Check CUECARD_DATABASE.`, { cause });
  }
}

function prepareDefault(makeFolder: () => string): string {
  try {
    return createIfMissing(path.join(makeFolder(), 'runs.db'));
  } catch (cause) {
    const problem = `The database of runs cannot be created: ${messageOf(cause)}.`;
    throw new CuecardError('store_unavailable', `${problem} Set CUECARD_DATABASE to a path that can be written.`, {
      cause,
    });
  }
}

/** Creates the file with mode 600. SQLite itself would make it readable by every user. */
function createIfMissing(file: string): string {
  if (fs.existsSync(file)) return file;

  fs.closeSync(fs.openSync(file, 'a', 0o600));
  // Any of the folders on its path may have just been made.
  flushFolderOf(file, Number.POSITIVE_INFINITY);

  return file;
}
