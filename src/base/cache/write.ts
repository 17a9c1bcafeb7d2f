import { ENGINE } from './entry.ts';

const fs = process.getBuiltinModule('node:fs');
const path = process.getBuiltinModule('node:path');

/** Makes a folder for entries. False if it would be, or lie in, another user's. */
export function makeOwnFolder(folder: string): boolean {
  if (!isOwn(folder)) return false;

  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  return true;
}

/** Under sudo, writing would leave files that the folder's owner cannot remove. */
function isOwn(folder: string): boolean {
  const stats = fs.statSync(folder, { throwIfNoEntry: false });

  return stats ? stats.uid === (process.geteuid?.() ?? stats.uid) : isOwn(path.dirname(folder));
}

/** Whole or not at all, even if the power fails: V8 would run damaged bytecode. */
export function writeEntry(file: string, content: Buffer, stamp: Buffer): void {
  const draft = `${file}.${process.pid}${Math.random()}`;

  try {
    fs.writeFileSync(draft, Buffer.concat([content, Buffer.from(ENGINE), stamp]), { mode: 0o600, flush: true });
    fs.renameSync(draft, file);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}
