import fs from 'node:fs';
import net from 'node:net';
import { PassThrough } from 'node:stream';

const STDIN = 0;
const LINE_FEED = 10;
// Just over the longest line that a prompt takes, at four bytes a character.
const MAX_BYTES = 4_000_004;

/** The next line of a piped stdin, as a stream. It is read byte by byte, so that the rest is left to the next program. */
export function oneLineOfStdin(): NodeJS.ReadStream {
  const line = new PassThrough();
  const buffer = Buffer.alloc(1);
  const bytes: number[] = [];
  const take = (): boolean => bytes.push(buffer.readUInt8()) < MAX_BYTES && buffer[0] !== LINE_FEED;
  const finish = (): void => void (line.writableEnded || line.end(Buffer.from(bytes)));

  const stats = fs.fstatSync(STDIN);
  if (stats.isFIFO() || stats.isSocket()) {
    // Read through a socket, because a blocking read would keep signal handlers from running.
    const callback = (): boolean => {
      if (take()) return true;

      finish();
      return false;
    };
    const options = { fd: STDIN, readable: true, writable: false, onread: { buffer, callback } };
    new net.Socket(options).on('end', finish).on('error', finish).resume();
  } else {
    while (fs.readSync(STDIN, buffer) > 0) if (!take()) break;
    finish();
  }

  return line as unknown as NodeJS.ReadStream;
}
