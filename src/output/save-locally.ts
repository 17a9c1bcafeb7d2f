import fs from 'node:fs/promises';
import path from 'node:path';
import { CuecardError, messageOf, systemCodeOf } from '../base/errors.ts';
import { quote } from '../base/wording.ts';
import type { OfferedFile } from './channel.ts';

/** Saves a file in the current folder under an unused name, unless it is on the disk already. */
export async function saveLocally(file: OfferedFile): Promise<{ path: string; size: number }> {
  try {
    const saved = file.path ?? (await write(file));
    const stats = await fs.stat(saved);
    if (!stats.isFile()) throw new Error(`${saved} is not a file`);

    return { path: saved, size: stats.size };
  } catch (cause) {
    throw downloadFailure(file, cause);
  }
}

export function downloadFailure({ name }: OfferedFile, cause: unknown): CuecardError {
  return cause instanceof CuecardError
    ? cause
    : new CuecardError('download_failed', `The download ${quote(name)} could not be saved: ${messageOf(cause)}`, {
        cause,
      });
}

async function write({ name, read }: OfferedFile): Promise<string> {
  const [, stem = name, ending = ''] = /^(.+?)((?:\.tar)?\.[^.]+)$/.exec(name) ?? [];

  for (let number = 1; ; number++) {
    const target = path.resolve(number === 1 ? name : `${stem}-${number}${ending}`);
    const handle = await fs
      .open(target, 'wx')
      .catch((error: unknown) => (systemCodeOf(error) === 'EEXIST' ? undefined : Promise.reject(error)));
    if (!handle) continue;

    try {
      await fs.writeFile(handle, read());
      return target;
    } catch (error) {
      await fs.rm(target, { force: true });
      throw error;
    } finally {
      await handle.close();
    }
  }
}
