import fs from 'node:fs';
import path from 'node:path';
import { CuecardError } from '../../base/errors.ts';

/** A folder's time may be too coarse to show a second change within this many milliseconds. */
const TIME_GRAIN = 2000;

/**
 * Gives a function that throws once an open database is no longer at its path. SQLite would go on writing to a deleted
 * file, and all of that would be lost with the process. Its write-ahead log holds the latest commits, so it counts too.
 *
 * The files are looked at only after their folder has changed: on Linux, a `stat` makes a file's next flush slower.
 */
export function watchPresence(database: string): () => void {
  const real = fs.realpathSync(database);
  const files = [real, `${real}-wal`].map((file) => ({ file, inode: inodeOf(file) }));
  let checked: fs.Stats | undefined;

  return () => {
    const folder = fs.statSync(path.dirname(real), { throwIfNoEntry: false });
    if (folder && folder.ino === checked?.ino && folder.ctimeMs === checked.ctimeMs) return;

    const gone = files.find(({ file, inode }) => inode !== undefined && inodeOf(file) !== inode);
    checked = !gone && folder && Date.now() - folder.ctimeMs > TIME_GRAIN ? folder : undefined;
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
