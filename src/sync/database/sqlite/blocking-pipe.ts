export interface BlockingPipe {
  send(message: unknown): void;
  /** Throws if the other side has gone. */
  receive<Message>(): Message;
}

/**
 * Messages over two blocking descriptors, for sides that take turns. Each is its length and then its structured clone.
 * This function is also run from its text, under the rules of executor.ts.
 */
export function blockingPipe(input: number, output: number): BlockingPipe {
  const fs = process.getBuiltinModule('node:fs');
  const v8 = process.getBuiltinModule('node:v8');
  const HEADER = 4;
  const chunk = Buffer.allocUnsafe(64 * 1024);

  return {
    send(message) {
      const frame = Buffer.concat([Buffer.alloc(HEADER), v8.serialize(message)]);
      frame.writeUInt32LE(frame.length);

      for (let sent = 0; sent < frame.length; ) sent += fs.writeSync(output, frame, sent);
    },
    receive() {
      const parts: Buffer[] = [];

      for (let received = 0, length = Number.POSITIVE_INFINITY; received < length; ) {
        const size = fs.readSync(input, chunk);
        if (size === 0) throw new Error('The pipe was closed.');

        parts.push(Buffer.from(chunk.subarray(0, size)));
        received += size;
        if (length === Number.POSITIVE_INFINITY && received >= HEADER) length = Buffer.concat(parts).readUInt32LE();
      }

      return v8.deserialize(Buffer.concat(parts).subarray(HEADER));
    },
  };
}
