// A file in the cache is its content, the `ENGINE`, and a stamp that says what it was made from.

const fs = process.getBuiltinModule('node:fs');

/** Node's own switch for its compile cache also turns this one off. */
export function isCacheOn(): boolean {
  return !process.env.NODE_DISABLE_COMPILE_CACHE;
}

/** Bytecode fits only the build of Node that made it. */
export const ENGINE = `\0${process.platform} ${process.arch} ${process.version}\0`;

/** Undefined unless the file has that stamp. The content will be run, so only this user's or root's file counts. */
export function readEntry(file: string | undefined, stamp: Buffer): Buffer | undefined {
  if (!file || !isCacheOn()) return undefined;

  let descriptor: number | undefined;
  try {
    descriptor = fs.openSync(file, 'r');
    const { uid, size } = fs.fstatSync(descriptor);
    if (uid !== 0 && uid !== process.geteuid?.()) return undefined;

    const entry = Buffer.allocUnsafeSlow(size);
    const stampAt = size - stamp.length;
    const length = stampAt - ENGINE.length;
    const isWhole = fs.readSync(descriptor, entry, 0, size, 0) === size && length > 0;

    const fits = isWhole && entry.toString('utf8', length, stampAt) === ENGINE && stamp.equals(entry.subarray(stampAt));

    return fits ? entry.subarray(0, length) : undefined;
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}

/** A folder of that name among this user's caches. Undefined if the user has no home. */
export function userCacheFolder(name: string): string | undefined {
  const { XDG_CACHE_HOME, LOCALAPPDATA, HOME } = process.env;
  const inHome = HOME && `${HOME}/${process.platform === 'darwin' ? 'Library/Caches' : '.cache'}`;
  const caches =
    process.platform === 'win32' ? LOCALAPPDATA : [XDG_CACHE_HOME, inHome].find((each) => each?.[0] === '/');

  return caches && `${caches}/cuecard/${name}`;
}
