import fs from 'node:fs';
import { CuecardError } from '../../base/errors.ts';

/**
 * Gives a function that throws once an open database is no longer at its path. SQLite would go on writing to a deleted
 * file, and all of that would be lost with the process. Its write-ahead log holds the latest commits, so it counts too.
 */
export function watchPresence(database: string): () => void {
  const real = fs.realpathSync(database);
  const files = [real, `${real}-wal`].map((file) => ({ file, inode: inodeOf(file) }));

  return () => {
    const gone = files.find(({ file, inode }) => inode !== undefined && inodeOf(file) !== inode);
    if (!gone) return;

    const problem = `${gone.file} was deleted or replaced while this process used it.`;
    const fix = 'Restart the process. To restore a backup, stop all processes first.';
    throw new CuecardError('store_failed', `The database ${database} cannot be used. ${problem} ${fix}`);
  };
}

/** An open file's number is not given out again. */
function inodeOf(file: string): bigint | undefined {
  return fs.statSync(file, { bigint: true, throwIfNoEntry: false })?.ino;
}
