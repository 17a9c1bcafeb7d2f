import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { systemCodeOf } from '../../base/errors.ts';
import { flushFolderOf } from '../../base/flush.ts';

// The file is a mount point, as a container's often is, or its folder may not be changed.
const CANNOT_BE_REPLACED = ['EBUSY', 'EXDEV', 'EROFS', 'EACCES', 'EPERM'];

/** Gives a file new content: in one step where it can be replaced, and else in place. */
export function replaceFile(file: string, content: Buffer, former: fs.Stats | undefined): void {
  try {
    renameOver(file, content, former);
  } catch (error) {
    if (!former || !CANNOT_BE_REPLACED.includes(systemCodeOf(error) ?? '')) throw error;
    overwrite(file, content);
  }
}

function renameOver(file: string, content: Buffer, former: fs.Stats | undefined): void {
  const draft = `${file}.${randomUUID()}.tmp`;
  fs.mkdirSync(path.dirname(file), { recursive: true });

  try {
    fs.writeFileSync(draft, content, { flag: 'wx', mode: 0o600, flush: true });
    // Keep the owner when root writes, or the application could no longer read its own file.
    if (former && process.getuid?.() === 0) fs.chownSync(draft, former.uid, former.gid);
    if (former) fs.chmodSync(draft, former.mode & 0o777);
    fs.renameSync(draft, file);
    flushFolderOf(file, Number.POSITIVE_INFINITY);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}

/** The file is not emptied first, so it keeps the room to take its old content back if the disk is full. */
function overwrite(file: string, content: Buffer): void {
  const before = fs.readFileSync(file);
  const write = (bytes: Buffer): void => {
    fs.writeFileSync(file, bytes, { flag: 'r+', flush: true });
    fs.truncateSync(file, bytes.length);
  };

  try {
    write(content);
  } catch (error) {
    write(before);
    throw error;
  }
}
